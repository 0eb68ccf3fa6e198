// Every settled period, newest first.

import { projectAudit } from "../components/audit.js";
import { card, heading, table } from "../components/blocks.js";
import { tokenCards } from "../components/returns.js";
import { spellsCard, warnings } from "../components/troubles.js";
import { noPayouts } from "../components/waiting.js";
import { total } from "../lib/amounts.js";
import { getAll } from "../lib/api.js";
import { loansOf } from "../lib/deal.js";
import { fill, h } from "../lib/dom.js";
import { exact, periodName, periodNoun, times } from "../lib/format.js";

const FEW_PERIODS = 40;
let chosenYear = null;

export function load() {
  return getAll("periods");
}

export function render(project, periods) {
  if (!periods.length) return [heading("Payouts"), warnings(project), noPayouts(project)];
  const remark = `Choose a ${periodNoun(project.terms)} to follow its cash from the meter to a token.`;
  const list = h("div");
  const show = (rows) => fill(list, table("Payouts", columns(project), rows.toReversed()));
  const choice = periods.length > FEW_PERIODS && yearChoice(periods, show);
  if (!choice) show(periods);
  const top = heading("Payouts", remark, projectAudit());
  return [
    top,
    warnings(project),
    card(null, null, choice, list),
    tokenCards(project),
    spellsCard(project),
  ];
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

function columns(project) {
  const { currency } = project.terms;
  const toLoan = ({ plural, interest, principal }) => [
    `To ${plural} (${currency})`,
    (period) => exact(total([period], interest, principal)),
    true,
  ];
  const perToken = ({ one, noun }) => [
    `One ${noun} (${currency})`,
    (period) => exact(period[`payout_per_${one}`], 4),
  ];
  return [
    ["Period", (period) => h("a", { href: `#/periods/${period.number}` }, periodName(period))],
    ["Energy (MWh)", (period) => exact(period.mwh, 0), true],
    [`Cash in (${currency})`, (period) => exact(period.cash_in), true],
    ...loansOf(project).map(toLoan),
    [`To shares (${currency})`, (period) => exact(period.dividend), true],
    project.note && ["Cover", (period) => times(period.cover), true],
    ...project.tranches.map(perToken),
  ];
}
