// What a share and a note cost and have paid, before tax.

import { h } from "../lib/dom.js";
import { exact, number, percent } from "../lib/format.js";
import { card, figuresAs } from "./blocks.js";

const ABOUT = {
  share: "Part of the farm. Paid last, from what is left, so it rises and falls with the wind.",
  note: "Part of the loan. Paid fixed interest and principal, before any dividend.",
};

export function tokenCards(project) {
  const kinds = Object.keys(ABOUT).filter((kind) => project[kind]);
  return h(
    "div.columns",
    kinds.map((kind) => tokenCard(project, kind)),
  );
}

/** Until the cost is repaid, the yearly return of the cash so far is negative and says little. */
export function isTelling(project, yearlyReturn) {
  const isOver = project.periods_settled === project.periods_in_life;
  return yearlyReturn !== null && (yearlyReturn > 0 || isOver);
}

function tokenCard(project, kind) {
  const { currency, offering } = project.terms;
  const { paid, yearly_return: actual, expected_return: expected } = project[kind];
  const repaid = `${percent(Number(paid) / offering.token_price, 0)} of its cost`;
  const list = figuresAs(
    "compact",
    ["Cost", number(offering.token_price, 2), currency],
    project.periods_settled > 0 && ["Paid out so far", exact(paid), currency, repaid],
    isTelling(project, actual)
      ? ["Return before tax", percent(actual), "a year", `Life forecast: ${percent(expected)}`]
      : ["Forecast return", percent(expected), "a year", "Before tax; no promise"],
  );
  return card([h(`span.swatch.${kind}`), `One ${kind}`], ABOUT[kind], list);
}
