// The farm's record: what it made, where the cash went, and how the loan stands.

import { projectAudit } from "../components/audit.js";
import { card, figures, heading } from "../components/blocks.js";
import { chart } from "../components/chart.js";
import { tokenCards } from "../components/returns.js";
import { timeline } from "../components/timeline.js";
import { noPayouts } from "../components/waiting.js";
import { add, isZero, subtract, total } from "../lib/amounts.js";
import { get, getAll } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, day, exact, percent, roughly, times } from "../lib/format.js";

const USES = [
  ["Dividends", "share", "dividend"],
  ["Note principal", "note", "principal"],
  ["Note interest", "interest", "interest"],
  ["Costs and tax", "cost", "opex", "tax"],
  ["Back to the state", "state", "state_refund"],
];

export async function load() {
  const [periods, totals] = await Promise.all([getAll("periods"), get("totals")]);
  return { periods, totals };
}

export function render(project, { periods, totals }) {
  const { name, plant, operations } = project.terms;
  const life = count(project.periods_in_life, operations.period);
  const remark = `${plant.capacity_mw} MW wind farm · ${project.periods_settled} of ${life} settled`;
  if (!periods.length) {
    const tokens = project.phase !== "failed" && tokenCards(project);
    return [heading(name, remark), tokens, noPayouts(project)];
  }
  return [
    heading(name, remark, projectAudit()),
    warnings(project, periods.at(-1)),
    tokenCards(project),
    standing(project, periods, totals),
    timeline("The record so far", project, periods, (groups, axis) => [
      h("div.columns", energy(project, groups, axis), cash(project, groups, axis)),
      project.note && h("div.columns", loan(project, groups, axis)),
    ]),
  ];
}

function warnings({ terms }, last) {
  const warning = (amount, words) =>
    !isZero(amount) && h("p.callout", h("b", `${exact(amount)} ${terms.currency} `), words);
  return [
    warning(last.arrears, "is overdue on the notes. It is paid before any dividend."),
    warning(last.cost_arrears, "of costs and tax is overdue."),
    warning(last.retained_balance, "of dividends is held back until the loan is safely covered."),
  ];
}

function standing({ terms: { currency }, note }, periods, totals) {
  const last = periods.at(-1);
  const againstForecast = percent(totals.mwh / total(periods, "p50_mwh"));
  const paid = add(totals.dividend, totals.interest, totals.principal);
  const debt = isZero(last.debt_balance) ? "Repaid in full" : `On ${day(last.end)}`;
  return card(
    null,
    null,
    figures(
      ["Energy made", roughly(totals.mwh), "MWh", `${againstForecast} of the forecast`],
      ["Cash taken in", roughly(totals.cash_in), currency, `Up to ${day(last.end)}`],
      ["Paid to investors", roughly(paid), currency, "On shares and notes"],
      note && ["Still owed on the notes", roughly(last.debt_balance), currency, debt],
    ),
  );
}

function energy(project, groups, axis) {
  const made = groups.map((group) => total(group, "mwh", "mwh_correction"));
  const p50 = groups.map((group) => total(group, "p50_mwh"));
  const p90 = p50.map((mwh) => (mwh * project.p90_factor).toFixed());
  const series = [
    { name: "Made", tone: "energy", kind: "bar", values: made },
    { name: "P50 forecast", tone: "plain", kind: "line", values: p50 },
    { name: "P90 forecast", tone: "limit", kind: "dashed", values: p90 },
  ];
  const describe = (mwh) => `${exact(mwh, 0)} MWh`;
  return card(
    "Energy against the forecast",
    "Half of all years should beat P50, and nine in ten should beat P90.",
    chart({ label: "Energy", unit: "MWh", axis, series, describe }),
  );
}

function cash({ terms: { currency } }, groups, axis) {
  const bar = (name, tone, amount) => ({ name, tone, kind: "bar", values: groups.map(amount) });
  const series = USES.map(([name, tone, ...fields]) => bar(name, tone, (g) => total(g, ...fields)));
  const setAside = (group, at) => {
    const rest = subtract(total(group, "cash_in"), ...series.map(({ values }) => values[at]));
    return rest > 0 ? rest : "0";
  };
  return card(
    "Where the cash went",
    "The state pays a fixed price for the energy, and gets back what it sells for.",
    moneyChart("Cash", currency, axis, [...series, bar("Set aside", "kept", setAside)]),
  );
}

function loan({ terms: { currency, debt }, opening_reserve: openingReserve }, groups, axis) {
  const closing = (field) => groups.map((group) => group.at(-1)[field]);
  const balance = (name, tone, field) => {
    const series = [{ name, tone, kind: "area", values: closing(field) }];
    return moneyChart(name, currency, axis, series, 170);
  };
  const lockup = groups.map(() => debt.lockup_dscr);
  const series = [
    { name: "Cover", tone: "note", kind: "line", values: closing("cover") },
    { name: "Dividends stop below", tone: "limit", kind: "dashed", values: lockup },
  ];
  return [
    card("Debt", "What the noteholders are still owed.", balance("Debt", "note", "debt_balance")),
    card(
      "Cover",
      "Twelve months' spare cash over loan payments.",
      chart({ label: "Cover", unit: "times", axis, series, describe: times, height: 170 }),
    ),
    !isZero(openingReserve) &&
      card(
        "Reserve",
        "Kept to pay the notes when the wind is poor.",
        balance("Reserve", "kept", "reserve_balance"),
      ),
  ];
}

function moneyChart(label, unit, axis, series, height) {
  const describe = (amount) => `${exact(amount)} ${unit}`;
  return chart({ label, unit, axis, series, describe, height });
}
