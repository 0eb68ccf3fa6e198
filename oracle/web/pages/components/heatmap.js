// One figure over a grid of loans: tenor down the side, and debt fraction across.

import { h } from "../lib/dom.js";
import { count, percent, times } from "../lib/format.js";

export const TENOR = "debt.tenor_years";
export const FRACTION = "debt.fraction";

/** Cases with less cover than `cover` are striped. `onPick` is given a case that is chosen. */
export function heatmap({ label, cases, figure, format, cover, onPick }) {
  const distinct = (key) => [...new Set(cases.map((one) => one[key]))];
  // Shading by rank keeps one extreme case from washing out the others.
  const ranked = distinct(figure)
    .filter((value) => value !== null)
    .sort((a, b) => a - b);

  function cell(one) {
    const isThin = one.min_dscr !== null && one.min_dscr < cover;
    const loan = `${count(one[TENOR], "year")}, ${percent(one[FRACTION], 0)} debt`;
    const outcome = `${format(one[figure])}, least cover ${times(one.min_dscr)}`;
    const title = `${loan}: ${one.error ?? outcome}${isThin ? ", which is too little" : ""}`;
    const heat = (100 * (ranked.indexOf(one[figure]) + 1)) / (ranked.length || 1);
    const attributes = { title, "aria-label": title, style: { "--heat": `${heat}%` } };
    const button = isThin ? "button.thin" : "button";
    return h("td", h(button, { ...attributes, onclick: () => onPick(one) }, format(one[figure])));
  }

  const row = (tenor) =>
    h(
      "tr",
      h("th", { scope: "row" }, count(tenor, "year")),
      cases.filter((one) => one[TENOR] === tenor).map(cell),
    );
  const headings = distinct(FRACTION).map((part) => h("th", { scope: "col" }, percent(part, 0)));
  const head = h("thead", h("tr", h("th", { scope: "col" }, "Debt"), headings));
  const body = h("tbody", distinct(TENOR).map(row));
  return h("div.scroll", h("table.heat", { "aria-label": label }, head, body));
}
