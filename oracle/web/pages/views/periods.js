// Every settled period, newest first.

import { projectAudit } from "../components/audit.js";
import { card, heading, table } from "../components/blocks.js";
import { tokenCards } from "../components/returns.js";
import { noPayouts } from "../components/waiting.js";
import { total } from "../lib/amounts.js";
import { getAll } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { exact, periodName, times } from "../lib/format.js";

const FEW_PERIODS = 40;
let chosenYear = null;

export function load() {
  return getAll("periods");
}

export function render(project, periods) {
  if (!periods.length) return [heading("Payouts"), noPayouts(project)];
  const remark = `Choose a ${project.terms.operations.period} to follow its cash from the meter to a token.`;
  const list = h("div");
  const show = (rows) => fill(list, table("Payouts", columns(project), rows.toReversed()));
  const choice = periods.length > FEW_PERIODS && yearChoice(periods, show);
  if (!choice) show(periods);
  const top = heading("Payouts", remark, projectAudit());
  return [top, card(null, null, choice, list), tokenCards(project)];
}

function yearChoice(periods, show) {
  const yearOf = (period) => period.start.slice(0, 4);
  const showYear = (year) => show(periods.filter((period) => yearOf(period) === year));
  const years = [...new Set(periods.map(yearOf))].reverse();
  const first = chosenYear ?? years[0];
  showYear(first);
  const options = years.map((year) => h("option", { selected: year === first }, year));
  const onchange = (event) => showYear((chosenYear = event.target.value));
  return h("label.row", "Year", h("select.field", { onchange }, options));
}

function columns({ terms: { currency }, note }) {
  return [
    ["Period", (period) => h("a", { href: `#/periods/${period.number}` }, periodName(period))],
    ["Energy (MWh)", (period) => exact(period.mwh, 0), true],
    [`Cash in (${currency})`, (period) => exact(period.cash_in), true],
    note && [`To notes (${currency})`, (p) => exact(total([p], "interest", "principal")), true],
    [`To shares (${currency})`, (period) => exact(period.dividend), true],
    note && ["Cover", (period) => times(period.cover), true],
    [`One share (${currency})`, (period) => exact(period.payout_per_share, 4)],
    note && [`One note (${currency})`, (period) => exact(period.payout_per_note, 4)],
  ];
}
