// Groups periods for charts, by year of operation or one by one.

import { fill, h } from "../lib/dom.js";
import { month, months, periodNoun } from "../lib/format.js";
import { toggle } from "./blocks.js";

const PER_YEAR = { month: 12, quarter: 4, half: 2, year: 1 };
const FEW_PERIODS = 36;
let chosen = null;

/** A heading with a choice of scale, over whatever `draw(groups, axis)` makes at that scale. */
export function timeline(title, project, rows, draw) {
  const { period } = project.terms.operations;
  const body = h("div.stack");
  const show = (scale) => {
    const groups = chunks(rows, scale === "year" ? PER_YEAR[period] : 1);
    fill(body, draw(groups, axisOf(groups, scale)));
  };
  const first = chosen ?? (rows.length > FEW_PERIODS ? "year" : period);
  const scales = { year: "By year", [period]: `By ${periodNoun(project.terms)}` };
  const choice = period !== "year" && toggle("Scale", scales, first, (to) => show((chosen = to)));
  show(first);
  return [h("div.spread", h("h2", title), choice), body];
}

function chunks(rows, size) {
  const length = Math.ceil(rows.length / size);
  return Array.from({ length }, (_, at) => rows.slice(at * size, (at + 1) * size));
}

/** A year that begins after January is written 2028/29. */
function yearFrom(start) {
  const year = start.slice(0, 4);
  return start.slice(5, 7) === "01" ? year : `${year}/${String(Number(year) + 1).slice(2)}`;
}

function axisOf(groups, scale) {
  const isSingle = groups[0].length === 1;
  return {
    ticks: groups.map(([first]) => (scale === "year" ? yearFrom : month)(first.start)),
    names: groups.map((group) => months(group[0].start, group.at(-1).start)),
    link: isSingle && ((at) => `#/periods/${groups[at][0].number}`),
  };
}
