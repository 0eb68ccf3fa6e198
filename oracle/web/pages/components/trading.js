// @ts-check
// Posting an offer to sell on the board, taking one, and taking one down.

import { multiply, subtract } from "../lib/amounts.js";
import { fill, h } from "../lib/dom.js";
import { percent, sentence, tokens } from "../lib/format.js";
import { money, when } from "../lib/words.js";
import { act } from "./action.js";
import { facts } from "./blocks.js";
import { amountField, field } from "./fields.js";
import { lossTest } from "./losses.js";

/** @import { Holding, Offer } from "../lib/answers.js" */

/**
 * @param {string} from
 * @param {Holding} holding
 * @param {string} currency
 */
export function sell(from, { token, noun, balance, frozen }, currency) {
  const free = tokens(subtract(balance, frozen));
  const amount = amountField(`How many ${noun}s`, { hint: `You can sell up to ${free}` });
  const price = amountField(`Price of one (${currency})`);
  const days = field("Days on the board", { value: "30", inputmode: "numeric" });
  Object.assign(days.input, { type: "number", min: 1, max: 365 });
  const sum = h("p", { role: "status" });
  for (const { input } of [amount, price]) {
    input.addEventListener("input", () => {
      const [many, each] = [amount.amount(), price.amount()];
      fill(
        sum,
        many && each && `If all are bought, you get ${money(multiply(many, each), currency)}.`,
      );
    });
  }
  const remark =
    "The tokens stay yours, and earn for you, until they are bought. Your price falls by whatever " +
    "one pays meanwhile. Nobody may want them.";
  act({
    title: `Offer ${noun}s for sale`,
    from,
    form: {
      content: [amount.element, price.element, days.element, sum, h("p.small", remark)],
      submit: "Post the offer",
    },
    request: () => ({
      action: "post",
      token,
      amount: amount.amount(),
      price: price.amount(),
      days: days.input.valueAsNumber,
    }),
    done: () => "Your offer is posted. The board shows it once the chain has confirmed it.",
  });
}

/**
 * @param {string} from
 * @param {Offer} offer
 * @param {string} currency
 */
export function buy(from, offer, currency) {
  const { noun } = offer;
  const amount = amountField(`How many ${noun}s`, { value: offer.available });
  const cost = h("p", { role: "status" });
  const test = lossTest(currency);
  function weigh() {
    const stake = multiply(amount.amount() ?? "0", offer.price);
    fill(cost, "They cost ", h("b", money(stake, currency)), ". A purchase cannot be cancelled.");
    test.weigh(stake);
  }
  amount.input.addEventListener("input", weigh);
  weigh();
  act({
    title: `Buy ${noun}s`,
    from,
    form: {
      content: [termsOf(offer, currency), amount.element, cost, test.element],
      submit: "Buy",
    },
    request: () => ({ action: "take", order: offer.number, amount: amount.amount() }),
    done: () => sentence(`the ${noun}s are in your wallet, and earn for you from now on`),
  });
}

/** @param {Offer} offer */
export function takeDown({ maker, number }) {
  act({
    title: "Take your offer down",
    from: maker,
    request: () => ({ action: "unpost", order: number }),
    done: () => "Nobody can take your offer now.",
  });
}

/**
 * What a buyer gets for the price.
 * @param {Offer} offer
 * @param {string} currency
 */
export function termsOf(offer, currency) {
  const { principal_left: principal, yearly_return: rate } = offer;
  return facts(
    ["Price of one", money(offer.price, currency)],
    principal !== null && ["Principal left", money(principal, currency)],
    ["Forecast still to pay", money(offer.still_to_pay, currency)],
    ["Yield at this price", rate === null ? "Cannot be stated" : `${percent(rate)} a year`],
    ["Offer ends", when(offer.expiry)],
  );
}
