"""The engine's rules as spreadsheet formulas. Tests recalculate them against the engine.

`[name]` is a yearly line in the same year, `[name-1]` and `[name+1]` the years beside it,
`[name@1]` year 1, and `[name:]` every year. Any other name is an input or a single figure.
"""

from typing import NamedTuple

from ..engine.farm import P90_DEVIATIONS
from ..figures import FIGURES
from ..terms import Terms


class Line(NamedTuple):
    """One row of the sheet. A line with no formula holds values that the engine solved."""

    name: str
    label: str
    formula: str | None
    kind: str = "money"
    yearly: bool = True


def single(name: str, label: str, formula: str, kind: str = "money") -> Line:
    return Line(name, label, formula, kind, yearly=False)


def sections(terms: Terms) -> dict[str, list[Line]]:
    return {
        "Results": _results(terms),
        "Timing and indices": _timing(terms),
        "Operations": _operations(terms),
        "Debt sizing": _sizing(terms),
        "Debt and reserve": _repayment(),
        "Tax": _tax(terms),
        "Shareholders": _shareholders(),
        "Checks, each of which should be zero": _checks(terms),
    }


def _is_circular(terms: Terms) -> bool:
    return terms.tax.paid_by == "project" and terms.debt.repayment == "sculpted"


def _or_life(terms: Terms, key: str) -> str:
    return "plant_life_years" if terms.value(key) is None else key.replace(".", "_")


def _results(terms: Terms) -> list[Line]:
    revenue = "SUMPRODUCT([revenue:],[discount:])"
    energy, real_energy = (f"SUMPRODUCT([energy_mwh:],[{d}:])" for d in ("discount", "real"))
    spread = "SQRT(plant_long_term_uncertainty^2+plant_yearly_variability^2)"
    formulas = {
        "price_per_mwh": "revenue_price_per_mwh",
        "debt": _debt(terms),
        "equity": "ROUND(funding-debt,4)",
        "funding": "fixed_uses+debt*cost_per_unit+[reserve_balance@0]",
        "gearing": "debt/funding",
        "equity_irr": 'IF(equity>0,IFERROR(IRR([equity_cash_flow:],{equity_irr}),"none"),"none")',
        "pre_tax_irr": 'IF(equity>0,IFERROR(IRR([share_cash_flow:],{pre_tax_irr}),"none"),"none")',
        "equity_npv": "SUMPRODUCT([equity_cash_flow:],[discount:])",
        "min_dscr": 'IF(debt>0,MIN([cover:]),"none")',
        "llcr": 'IF(debt>0,SUMPRODUCT([cfads:],[loan_discount:])/debt,"none")',
        "lcoe_nominal": f"({revenue}-equity_npv)/{energy}",
        "lcoe_real": f"({revenue}-equity_npv)/{real_energy}",
        "levelized_price_nominal": f"{revenue}/{energy}",
        "levelized_price_real": f"{revenue}/{real_energy}",
        "p50_mwh": "plant_net_aep_mwh",
        "p90_mwh": f"p50_mwh*(1-{P90_DEVIATIONS:.12f}*{spread})",
    }
    return [single(n, f.label(terms.currency), formulas[n], f.kind) for n, f in FIGURES.items()]


def _debt(terms: Terms) -> str:
    def part_of_funding(part: str) -> str:
        return f"{part}*fixed_uses/(1-{part}*uses_per_unit)"

    if terms.debt.fraction is not None:
        return part_of_funding("debt_fraction")
    if terms.debt.repayment != "sculpted":
        return "0"
    cap = part_of_funding("debt_max_gearing")
    return f"IF(debt_max_gearing*uses_per_unit<1,MIN(capacity,{cap}),capacity)"


def _timing(terms: Terms) -> list[Line]:
    term = _or_life(terms, "revenue.orec_term_years")
    drawn = "IF([year]=0,1,0)"
    if terms.construction.spending:
        drawn = "IF([year]<0,INDEX(construction_spending,[year]+ROWS(construction_spending)+1),0)"
    return [
        Line("running", "Operating", "IF(AND([year]>=1,[year]<=plant_life_years),1,0)", "flag"),
        Line("under_orec", "In the OREC term", f"IF([year]<={term},[running],0)", "flag"),
        Line("in_tenor", "In the tenor", "IF([year]<=debt_tenor_years,[running],0)", "flag"),
        Line("drawn", "Part of the funding drawn", drawn, "rate"),
        Line("inflated", "Cost index", "[running]*(1+costs_inflation)^([year]-1)", "factor"),
        Line("discount", "Discount factor", "(1+equity_discount_rate)^(-[year])", "factor"),
        Line("real", "Real discount factor", "[discount]*(1+costs_inflation)^[year]", "factor"),
        Line("loan_discount", "Discount factor of the debt", "(1+debt_rate)^(-[year])", "factor"),
    ]


def _operations(terms: Terms) -> list[Line]:
    energy = "[running]*plant_net_aep_mwh*(1-plant_degradation)^([year]-1)"
    price = "[under_orec]*revenue_price_per_mwh*(1+revenue_price_escalation)^([year]-1)"
    merchant = "[running]*revenue_merchant_price_per_mwh*(1+revenue_merchant_escalation)^([year]-1)"
    if terms.revenue.merchant_price_per_mwh is None:
        merchant = "0"
    revenue = "[energy_mwh]*IF([under_orec]=1,[price_per_mwh],[merchant_price_per_mwh])"
    assessed = "[running]*costs_capex*MAX(0,1-costs_property_assessed_decline*([year]-1))"
    over = _or_life(terms, "costs.decommissioning_years")
    saving = f"IF([year]>plant_life_years-{over},[running]*costs_decommissioning/{over},0)"
    fee = "[running]*offering_platform_annual_fee*(offering_crowd_shares+offering_crowd_notes)"
    opex = "[maintenance]+[insurance]+[property_tax]+[decommissioning]+[platform]"
    return [
        Line("energy_mwh", "Energy (MWh)", energy, "energy"),
        Line("price_per_mwh", "OREC price per MWh", price, "price"),
        Line("merchant_price_per_mwh", "Merchant price per MWh", merchant, "price"),
        Line("revenue", "Revenue", revenue),
        Line("maintenance", "O&M", "costs_opex_per_kw_year*plant_capacity_mw*1000*[inflated]"),
        Line("insurance", "Insurance", "costs_insurance_rate*costs_capex*[inflated]"),
        Line("property_tax", "Property tax", f"costs_property_tax_rate*{assessed}"),
        Line("decommissioning", "Decommissioning contribution", saving),
        Line("platform", "Platform fee", fee),
        Line("opex", "Operating costs", opex),
        Line("ebitda", "EBITDA", "[revenue]-[opex]"),
    ]


def _sizing(terms: Terms) -> list[Line]:
    fixed = "costs_capex+offering_platform_fee*(offering_crowd_shares+offering_crowd_notes)"
    cost = "debt_upfront_fee"
    if terms.construction.spending:
        undrawn_years = "SUMPRODUCT([drawn:],[year:])+ROWS(construction_spending)"
        owed = "SUMPRODUCT([drawn:],[loan_discount:])"
        cost += f"+1-(1-debt_commitment_fee*({undrawn_years}))/{owed}"
    per_unit = "cost_per_unit+IF(capacity>0,debt_reserve_months/12*[profile@1]/capacity,0)"
    return [
        *_profile(terms),
        single("capacity", "Debt that it would repay", "SUMPRODUCT([profile:],[loan_discount:])"),
        single("fixed_uses", "Capex and the platform's fee at close", fixed),
        single("cost_per_unit", "Fees and construction interest per unit of debt", cost, "factor"),
        single("uses_per_unit", "The same, with the opening reserve", per_unit, "factor"),
    ]


def _profile(terms: Terms) -> list[Line]:
    debt = terms.debt
    if debt.repayment != "sculpted":
        falling = "[in_tenor]*(1+debt_rate*(debt_tenor_years-[year]+1))"
        shape = "[in_tenor]" if debt.repayment == "annuity" else falling
        return [Line("profile", "Shape of the debt service", shape, "factor")]
    lines, cash = [], "[ebitda]"
    if _is_circular(terms):
        lines.append(Line("sizing_tax", "Tax assumed in sizing (solved)", None))
        cash += "-[sizing_tax]"
    lines.append(Line("p50", "CFADS on P50 energy", f"[in_tenor]*({cash})"))
    tests = ["[p50]/debt_dscr"] if debt.dscr else []
    if debt.dscr_p90:
        p90 = "[p50]-[in_tenor]*[revenue]*(1-p90_mwh/p50_mwh)"
        lines.append(Line("p90", "CFADS on P90 energy", p90))
        tests.append("[p90]/debt_dscr_p90")
    allowed = f"MIN({','.join(tests)})" if len(tests) > 1 else [*tests, "[p50]"][0]
    return [*lines, Line("profile", "Service that the cover allows", f"MAX(0,{allowed})")]


def _repayment() -> list[Line]:
    balance = "IF([year]=0,debt,[debt_balance-1]-[principal])"
    return [
        Line("debt_service", "Debt service", "IF(capacity>0,[profile]*debt/capacity,0)"),
        Line("interest", "Interest", "debt_rate*[debt_balance-1]"),
        Line("principal", "Principal", "[debt_service]-[interest]"),
        Line("debt_balance", "Debt at year end", balance),
        Line("reserve_balance", "Reserve at year end", "debt_reserve_months/12*[debt_service+1]"),
        Line("reserve_income", "Reserve interest", "debt_reserve_interest*[reserve_balance-1]"),
        Line("cfads", "CFADS", "[in_tenor]*([ebitda]-[project_tax])"),
        Line("cover", "Cover (DSCR)", 'IF([debt_service]>0,[cfads]/[debt_service],"")', "cover"),
    ]


def _tax(terms: Terms) -> list[Line]:
    last, part = "ROWS(depreciation_schedule)", "INDEX(depreciation_schedule,[year])"
    if terms.tax.depreciation == "straight_line":
        last = _or_life(terms, "tax.depreciation_years")
        part = f"1/{last}"
    basis = "costs_capex*(1-tax_itc/2)+debt*cost_per_unit"
    written_off = f"IF(AND([running]=1,[year]<={last}),depreciable_basis*{part},0)"
    ptc = "ROUND(ROUND(tax_ptc_per_mwh*(1+tax_ptc_escalation)^([year]-1),9),0)*[energy_mwh]"
    credits = f"IF([year]=1,tax_itc*costs_capex,0)+IF([year]<=tax_ptc_years,{ptc},0)"
    income = "[ebitda]+[reserve_income]-[interest]-[depreciation]"
    net = "[state_tax]+[federal_tax]-[credits]"
    own = terms.tax.paid_by == "project"
    taxed = "MAX(0,[income]-[losses-1])" if own else "[income]"
    losses = Line("losses", "Losses carried forward", "MAX(0,[losses-1]-[income])")
    unused = Line("unused", "Credits carried forward", f"MAX(0,[unused-1]-({net}))")
    return [
        single("depreciable_basis", "Depreciable basis", basis),
        Line("depreciation", "Depreciation", written_off),
        Line("income", "Taxable income", income),
        *[losses] * own,
        Line("state_tax", "State tax", f"tax_state_rate*{taxed}"),
        Line("federal_tax", "Federal tax", f"tax_federal_rate*({taxed}-[state_tax])"),
        Line("credits", "Tax credits earned", credits),
        *[unused] * own,
        Line("project_tax", "Tax paid by the project", f"MAX(0,{net}-[unused-1])" if own else "0"),
        Line("owners_tax", "Tax paid by its owners", "0" if own else net),
    ]


def _shareholders() -> list[Line]:
    cash = "[ebitda]-[project_tax]+[reserve_income]-[debt_service]"
    distribution = f"[running]*({cash}+[reserve_balance-1]-[reserve_balance])"
    return [
        Line("distribution", "Distribution", distribution),
        Line("share_cash_flow", "Cash flow of the shares", "[distribution]-equity*[drawn]"),
        Line("equity_cash_flow", "The same, after owners' tax", "[share_cash_flow]-[owners_tax]"),
    ]


def _checks(terms: Terms) -> list[Line]:
    checks = [single("debt_unpaid", "Debt never repaid", "ROUND(debt-SUM([principal:]),0)")]
    if terms.revenue.price_per_mwh is None:
        missed = "ROUND(SUMPRODUCT([equity_cash_flow:],(1+equity_target_irr)^(-[year:])),0)"
        label = "NPV at the target (else goal-seek the price)"
        checks.append(single("target_missed", label, missed))
    if _is_circular(terms):
        gap = "ROUND(SQRT(SUMXMY2([project_tax:],[sizing_tax:])),0)"
        checks.append(single("tax_gap", "Tax less tax assumed (else paste it there)", gap))
    return checks
