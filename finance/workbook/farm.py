"""Formulas for the calendar, and for what the farm makes, earns and spends."""

from ..figures import capital
from ..terms import Terms
from ..terms.revenue import WORDS
from .lines import Line, or_life


def timing(terms: Terms) -> list[Line]:
    start = terms.operations.start
    drawn = "IF([year]=0,1,0)"
    if terms.years_before_operation:
        drawn = "IF([year]=-ROWS(construction_spending),1,0)"
    elif terms.construction.spending:
        drawn = "IF([year]<0,INDEX(construction_spending,[year]+ROWS(construction_spending)+1),0)"
    return [
        Line("calendar", f"Ends on 1 {start:%B} of", f"{start.year}+[year]", "flag"),
        Line("running", "Operating", "IF(AND([year]>=1,[year]<=plant_life_years),1,0)", "flag"),
        Line(
            "in_term", "In the contract's term", f"IF([year]<={_term(terms)},[running],0)", "flag"
        ),
        Line("in_tenor", "In the tenor", "IF([year]<=debt_tenor_years,[running],0)", "flag"),
        Line("drawn", "Part of the funding drawn", drawn, "rate"),
        Line("inflated", "Cost index", "[running]*(1+costs_inflation)^([year]-1)", "factor"),
        Line("discount", "Discount factor", "(1+equity_discount_rate)^(-[year])", "factor"),
        Line("real", "Real discount factor", "[discount]*(1+costs_inflation)^[year]", "factor"),
        Line("loan_discount", "Discount factor of the debt", "(1+debt_rate)^(-[year])", "factor"),
    ]


def operations(terms: Terms) -> list[Line]:
    energy = "[running]*plant_net_aep_mwh*(1-plant_degradation)^([year]-1)"
    merchant = "[running]*revenue_merchant_price_per_mwh*(1+revenue_merchant_escalation)^([year]-1)"
    if terms.revenue.merchant_price_per_mwh is None:
        merchant = "0"
    assessed = "[running]*costs_capex*MAX(0,1-costs_property_assessed_decline*([year]-1))"
    over = or_life(terms, "costs.decommissioning_years")
    saving = f"IF([year]>plant_life_years-{over},[running]*costs_decommissioning/{over},0)"
    fee = f"[running]*offering_platform_annual_fee*{crowd_amount(terms)}"
    price_words = capital(
        WORDS[terms.revenue.contract].price if _priced(terms) else "contract price"
    )
    opex = "[maintenance]+[insurance]+[property_tax]+[decommissioning]+[platform]"
    return [
        Line("energy_mwh", "Energy (MWh)", energy, "energy"),
        Line("price_per_mwh", f"{price_words} per MWh", _contract_price(terms), "price"),
        Line("merchant_price_per_mwh", "Expected market price per MWh", merchant, "price"),
        Line("revenue", "Revenue", revenue(terms, "[energy_mwh]")),
        Line("maintenance", "O&M", "costs_opex_per_kw_year*plant_capacity_mw*1000*[inflated]"),
        Line("insurance", "Insurance", "costs_insurance_rate*costs_capex*[inflated]"),
        Line("property_tax", "Property tax", f"costs_property_tax_rate*{assessed}"),
        Line("decommissioning", "Decommissioning contribution", saving),
        Line("platform", "Platform fee", fee),
        Line("opex", "Operating costs", opex),
        Line("ebitda", "EBITDA", "[revenue]-[opex]"),
    ]


def revenue(terms: Terms, energy: str) -> str:
    """What a year earns on this much energy."""
    price, paid = "[price_per_mwh]", energy
    if terms.revenue.one_way:
        price = "MAX([price_per_mwh],[merchant_price_per_mwh])"
    if terms.operations.orec_allowance_mwh:
        paid = f"MIN({energy},operations_orec_allowance_mwh)"
    return f"IF([in_term]=1,{paid}*{price},{energy}*[merchant_price_per_mwh])"


def crowd_amount(terms: Terms) -> str:
    """The amount offered to the crowd, on which the platform charges."""
    offered = ["offering_crowd_shares", "offering_crowd_notes"]
    if terms.junior:
        whole = terms.offering.crowd_junior is None
        offered.append("junior_amount" if whole else "MIN(junior_amount,offering_crowd_junior)")
    return f"({'+'.join(offered)})"


def _priced(terms: Terms) -> bool:
    return bool(terms.revenue.stated_prices) or terms.revenue.solved


def _term(terms: Terms) -> str:
    return or_life(terms, "revenue.orec_term_years") if _priced(terms) else "0"


def _contract_price(terms: Terms) -> str:
    if not _priced(terms):
        return "0"
    price, stated_years = "revenue_price_per_mwh", "1"
    if terms.revenue.price_by_year:
        stated_years = "ROWS(revenue_price_by_year)"
        price = f"INDEX(revenue_price_by_year,MIN([year],{stated_years}))"
    return f"IF([in_term]=1,{price}*(1+revenue_price_escalation)^MAX(0,[year]-{stated_years}),0)"
