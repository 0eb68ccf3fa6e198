// One period: its energy, who was paid, and what that came to for each token.

import { periodAudit } from "../components/audit.js";
import { card, empty, facts, figures, heading, meter } from "../components/blocks.js";
import { add, cut, isZero, subtract } from "../lib/amounts.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { day, exact, number, percent, periodName, times } from "../lib/format.js";

export async function load(_, id) {
  if (!/^\d{1,9}$/.test(id)) return {};
  const at = Number(id);
  const { items } = await get("periods", { offset: Math.max(at - 1, 0), limit: 3 });
  const [before, period, after] = [-1, 0, 1].map((by) => items.find((p) => p.number === at + by));
  return { before, period, after };
}

export function render(project, { before, period, after }) {
  if (!period) {
    const link = h("a", { href: "#/periods" }, "See the periods that are");
    return [heading("Payouts"), empty("This period is not settled", link)];
  }
  const opening = before ?? { reserve_balance: project.opening_reserve, retained_balance: "0" };
  const neighbour = (other, words) =>
    other && h("a.button", { href: `#/periods/${other.number}` }, words);
  const remark = `${day(period.start)} to ${day(period.end)}`;
  const turn = h("div.row", neighbour(before, "← Earlier"), neighbour(after, "Later →"));
  return [
    heading(periodName(period), remark, turn),
    h(
      "div.sidebar.right",
      h(
        "div.stack",
        income(project.terms, period),
        waterfall(project.terms, period, opening),
        payout(project, period),
      ),
      h("div.stack", proof(period), afterwards(project, period)),
    ),
  ];
}

function income({ currency }, period) {
  const sold = period.wholesale_revenue > 0 ? period.wholesale_revenue : "0";
  const corrections = subtract(period.cash_in, period.orec_revenue, sold, period.other_income);
  const prices = [...new Set([period.orec_price, period.orec_price_after_step])].map((p) =>
    exact(p, Math.max(2, cut(p, 0)[1].length)),
  );
  const terms = `${exact(period.orec_mwh, 3)} MWh at ${prices.join(", then ")} ${currency}/MWh`;
  const rows = [
    ["The state's fixed price (ORECs)", terms, period.orec_revenue],
    ["Sold on the power market", !period.merchant && "Owed back to the state", sold],
    ["Other income", null, period.other_income],
    ["Corrections", period.corrects.join(", "), corrections],
  ];
  const line = ([words, remark, amount]) => !isZero(amount) && step("tr", words, remark, amount);
  const share = `${percent(period.mwh / period.p50_mwh, 0)} of the forecast`;
  return card(
    "1. What the farm made and earned",
    null,
    period.readings_hash &&
      figures(
        ["Energy made", exact(period.mwh, 0), "MWh", share],
        ["Forecast (P50)", exact(period.p50_mwh, 0), "MWh"],
      ),
    steps("Income", currency, rows.map(line), step("tr.sum", "Cash in", null, period.cash_in)),
  );
}

function waterfall({ currency }, period, opening) {
  const rise = (field) => subtract(period[field], opening[field]);
  const [reserved, retained] = [rise("reserve_balance"), rise("retained_balance")];
  const drawn = [
    ["Taken from the reserve", subtract("0", reserved)],
    ["Held back earlier, now released", subtract("0", retained)],
  ].filter(([, amount]) => amount > 0);
  const uses = [
    ["Back to the state", "state", period.state_refund],
    ["Running the farm", "cost", period.opex],
    ["Tax", "cost", period.tax],
    ["Interest on the notes", "interest", period.interest],
    ["Principal of the notes", "note", period.principal],
    ["Into the reserve", "kept", reserved],
    ["Held back", "kept", retained],
  ].filter(([, , amount]) => amount > 0);

  const whole = Number(add(period.cash_in, ...drawn.map(([, amount]) => amount))) || 1;
  let level = 0;
  const up = (row, words, tone, amount) => {
    const bar = meter(tone, amount / whole, level);
    level += amount / whole;
    return step(row, words, null, amount, bar);
  };
  const down = ([words, tone, amount]) => {
    level -= amount / whole;
    return step("tr", words, null, subtract("0", amount), meter(tone, amount / whole, level));
  };
  const left = meter("share", period.dividend / whole);
  return card(
    "2. Who was paid, in order",
    "Each line is paid before the next. The reserve is the exception: it can pay only the notes.",
    steps(
      "Waterfall",
      currency,
      up("tr.sum", "Cash in", "energy", period.cash_in),
      drawn.map(([words, amount]) => up("tr", words, "kept", amount)),
      uses.map(down),
      step("tr.sum", "Left as the dividend", null, period.dividend, left),
    ),
    h("label.row.small", h("input", { type: "checkbox", id: "exact" }), "Show fractions of a cent"),
  );
}

function payout({ terms: { currency, offering }, note }, period) {
  const figure = (label, amount) => {
    const ofCost = `${percent(amount / offering.token_price, 2)} of its cost`;
    return [label, exact(amount, 6), currency, ofCost];
  };
  return card(
    "3. What one token earned, before tax",
    "Shares divide the dividend equally. Notes divide the interest and principal.",
    figures(
      figure("One share", period.payout_per_share),
      note && figure("One note", period.payout_per_note),
    ),
  );
}

function proof(period) {
  const source = period.simulated_wind ? "Simulated wind" : "The meter";
  return card(
    "Proof",
    "The payout is worked out again from the readings, and compared with the chain.",
    periodAudit(period),
    facts(
      ["Settled", day(period.settled_at)],
      period.readings_hash && ["Readings from", source],
      period.gap_policy && ["Missing readings", `Filled (${period.gap_policy})`],
      ["Gas used", number(period.gas_used)],
      ["Transaction", h("code", period.transaction)],
      period.readings_hash && ["Fingerprint of the readings", h("code", period.readings_hash)],
    ),
  );
}

function afterwards({ terms: { currency, debt }, note }, period) {
  const money = (amount) => `${exact(amount)} ${currency}`;
  const ifAny = (label, amount) => !isZero(amount) && [label, money(amount)];
  return card(
    "Afterwards",
    null,
    facts(
      ["Debt", note ? money(period.debt_balance) : "None"],
      note && ["Reserve", money(period.reserve_balance)],
      // Cut like an amount, so that cover just short of the threshold does not seem to meet it.
      period.cover !== null && ["Cover", `${exact(period.cover.toFixed(9), 3)}×`],
      period.cover !== null && ["Dividends need", `${times(debt.lockup_dscr)} cover`],
      ifAny("Dividends held back", period.retained_balance),
      ifAny("Overdue on the notes", period.arrears),
      ifAny("Overdue costs and tax", period.cost_arrears),
    ),
  );
}

function steps(label, currency, ...rows) {
  const headings = [h("th", label), h("th.wide-only"), h("th", currency)];
  const head = h("thead", h("tr", headings));
  return h("div.scroll", h("table.steps", { "aria-label": label }, head, h("tbody", rows)));
}

function step(row, words, remark, amount, bar) {
  const [cents, dust] = cut(amount, 2);
  return h(
    row,
    h("th", { scope: "row" }, words, remark && h("span.small", remark)),
    h(bar ? "td.bar.wide-only" : "td.wide-only", bar),
    h("td", cents, h("span.dust", dust.padEnd(4, "0"))),
  );
}
