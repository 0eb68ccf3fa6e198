// The sliders that describe a loan, and the term sheet's changes that they stand for.

import { fill, h } from "../lib/dom.js";
import { count, percent, times } from "../lib/format.js";

/** Whether cover sizes the loan, so that its part of the funding is only a cap. */
export function isSizedOnCover({ debt }) {
  return debt.repayment === "sculpted" && debt.fraction === null;
}

/** The sliders' values for the loan that the project has. */
export function loanOf(terms) {
  const { debt, plant } = terms;
  if (isSizedOnCover(terms)) {
    const cover = debt.dscr ?? 1;
    return { tenor: debt.tenor_years, fraction: debt.max_gearing, rate: debt.rate, cover };
  }
  const loan = { fraction: debt.fraction ?? 0, cover: debt.dscr ?? debt.lockup_dscr };
  return debt.fraction
    ? { ...loan, tenor: debt.tenor_years, rate: debt.rate }
    : { ...loan, tenor: Math.min(15, plant.life_years), rate: 0.06 };
}

export function changesFor(terms, { tenor, fraction, rate, cover }) {
  const size = isSizedOnCover(terms)
    ? { "debt.max_gearing": fraction, "debt.dscr": cover }
    : { "debt.fraction": fraction };
  return { "debt.tenor_years": tenor, "debt.rate": rate, ...size };
}

/** Sliders that write into `loan`. `sync` moves them to its values. */
export function loanSliders(terms, loan, onMove) {
  const onCover = isSizedOnCover(terms);
  const sliders = [
    ["tenor", "Tenor", [1, terms.plant.life_years, 1], (years) => count(years, "year"),
      "How long the loan runs."],
    ["fraction", "Debt fraction", [0, 0.95, 0.01], (part) => percent(part, 0),
      onCover ? "The most of the funding that may be borrowed." : "The part of the funding borrowed."],
    ["rate", "Cost of debt", [0, 0.15, 0.0005], (rate) => percent(rate, 2),
      "The yearly interest on the notes."],
    ["cover", "Cover", [1, 3, 0.01], times,
      onCover ? "Spare cash over loan payments. More means a smaller loan."
        : "Spare cash over loan payments: the least a lender accepts."],
  ].map((definition) => slider(loan, onMove, ...definition));
  return { elements: sliders.map((one) => one.element), sync: () => sliders.forEach((one) => one.sync()) };
}

function slider(loan, onMove, id, label, [least, most, step], format, remark) {
  const range = { min: Math.min(least, loan[id]), max: Math.max(most, loan[id]), step };
  const output = h("output", { for: id, "aria-hidden": "true" });
  const input = h("input", { id, type: "range", ...range, oninput });

  function sync() {
    input.value = loan[id];
    input.ariaValueText = format(loan[id]);
    fill(output, format(loan[id]));
  }

  function oninput() {
    loan[id] = input.valueAsNumber;
    sync();
    onMove();
  }

  sync();
  const top = h("div.spread", h("label", { for: id }, label), output);
  return { element: h("div.slider", top, input, h("p.small", remark)), sync };
}
