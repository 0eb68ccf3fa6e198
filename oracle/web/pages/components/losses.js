// @ts-check
// The loss test that comes before any investment. Its answers stay in this page's memory.

import { fill, h } from "../lib/dom.js";
import { exceeds, lossLimits } from "../lib/losses.js";
import { account } from "../lib/wallet.js";
import { money } from "../lib/words.js";
import { amountField, consent } from "./fields.js";

const QUESTIONS = [
  ["Your yearly income", "After tax"],
  ["Your savings", "Cash, and what you could sell quickly. Not your home or pension"],
  ["Your yearly commitments", "Rent or mortgage, loans, bills and upkeep"],
];

/** @type {Map<string | null, string[]>} */
const answers = new Map();

/**
 * Call `weigh` with the amount at stake whenever that changes.
 * @param {string} currency
 */
export function lossTest(currency) {
  const fields = QUESTIONS.map(([label, hint], at) =>
    amountField(`${label} (${currency})`, { hint, value: answers.get(account())?.[at] ?? "" }),
  );
  const verdict = h("div.stack", { role: "status" });
  const sheet = h("a", { href: "sheet", target: "_blank" }, "information sheet");
  const informed = consent("I have read the ", sheet, ", and know that I could lose it all.");
  const warned = consent("I have read this warning, and still want to invest this much.");
  let stake = "0";

  function judge() {
    answers.set(
      account(),
      fields.map(({ input }) => input.value),
    );
    const [income, assets, commitments] = fields.map(({ amount }) => amount());
    const limits = income && assets && commitments && lossLimits(income, assets, commitments);
    const isLarge = Boolean(limits && exceeds(stake, limits.threshold));
    warned.input.checked = false;
    warned.input.disabled = warned.element.hidden = !isLarge;
    fill(verdict, limits ? findings(limits, stake, currency) : null);
  }

  const element = h(
    "fieldset.stack",
    h("legend", "Could you bear to lose it?"),
    h("p.small", "This is worked out in your browser. Your answers are sent nowhere."),
    fields.map((each) => each.element),
    verdict,
    warned.element,
    informed.element,
  );
  for (const { input } of fields) input.addEventListener("input", judge);
  judge();
  return {
    element,
    /** @param {string} amount */
    weigh(amount) {
      stake = amount;
      judge();
    },
  };
}

/**
 * @param {ReturnType<typeof lossLimits>} limits
 * @param {string} stake
 * @param {string} currency
 */
function findings({ netWorth, bearable, threshold }, stake, currency) {
  const cash = (/** @type {string} */ amount) => money(amount, currency);
  const warnings = [
    exceeds(stake, bearable) && "more than you could bear to lose",
    exceeds(stake, threshold) && `over ${cash(threshold)}, which is a large sum for you`,
  ].filter(Boolean);
  return [
    h(
      "p",
      `Your net worth by this test is ${cash(netWorth)}. You could bear to lose `,
      h("b", cash(bearable)),
      ", over all projects like this one.",
    ),
    warnings.length > 0 &&
      h("p.callout.bad", `${cash(stake)} is ${warnings.join(", and ")}. You may lose all of it.`),
  ];
}
