"""Formulas for the senior loan, its reserve, and the junior notes."""

from ..terms import Terms
from .farm import revenue
from .lines import Line, single


def is_circular(terms: Terms) -> bool:
    return terms.tax.paid_by == "project" and terms.debt.repayment == "sculpted"


def debt_amount(terms: Terms) -> str:
    def part_of_funding(part: str) -> str:
        return f"{part}*fixed_uses/(1-{part}*uses_per_unit)"

    if terms.debt.fraction is not None:
        return part_of_funding("debt_fraction")
    if terms.debt.repayment != "sculpted":
        return "0"
    cap = part_of_funding("debt_max_gearing")
    return f"IF(debt_max_gearing*uses_per_unit<1,MIN(capacity,{cap}),capacity)"


def sizing(terms: Terms) -> list[Line]:
    fixed = "costs_capex+platform_fee" + "+junior_building" * bool(terms.junior)
    fees = "debt_upfront_fee"
    if terms.construction.spending:
        undrawn_years = "SUMPRODUCT([drawn:],[year:])+ROWS(construction_spending)"
        fees += f"+debt_commitment_fee*({undrawn_years})*(1-interest_per_unit)"
    reserve = "IF(capacity>0,debt_reserve_months/12*[profile@1]/capacity,0)"
    return [
        *_profile(terms),
        single("capacity", "Debt that it would repay", "SUMPRODUCT([profile:],[loan_discount:])"),
        single("fixed_uses", "Funding that does not depend on the debt", fixed),
        single("fees_per_unit", "Lenders' fees per unit of debt", fees, "factor"),
        single(
            "interest_per_unit",
            "Construction interest per unit",
            f"1-{_drawn('debt_rate')}",
            "factor",
        ),
        single(
            "uses_per_unit",
            "Both, with the opening reserve",
            f"fees_per_unit+interest_per_unit+{reserve}",
            "factor",
        ),
    ]


def _profile(terms: Terms) -> list[Line]:
    debt = terms.debt
    if debt.repayment != "sculpted":
        falling = "[in_tenor]*(1+debt_rate*(debt_tenor_years-[year]+1))"
        shape = "[in_tenor]" if debt.repayment == "annuity" else falling
        return [Line("profile", "Shape of the debt service", shape, "factor")]
    lines, cash = [], "[ebitda]"
    if is_circular(terms):
        lines.append(Line("sizing_tax", "Tax assumed in sizing (solved)", None))
        cash += "-[sizing_tax]"
    lines.append(Line("p50", "CFADS on P50 energy", f"[in_tenor]*({cash})"))
    tests = ["[p50]/debt_dscr"] if debt.dscr else []
    if debt.dscr_p90:
        p90 = f"[p50]-[in_tenor]*([revenue]-{revenue(terms, '[energy_mwh]*p90_mwh/p50_mwh')})"
        lines.append(Line("p90", "CFADS on P90 energy", p90))
        tests.append("[p90]/debt_dscr_p90")
    allowed = f"MIN({','.join(tests)})" if len(tests) > 1 else [*tests, "[p50]"][0]
    return [*lines, Line("profile", "Service that the cover allows", f"MAX(0,{allowed})")]


def repayment() -> list[Line]:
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


def junior_notes(terms: Terms) -> list[Line]:
    if terms.junior is None:
        return []
    left = "[junior_years_left]"
    part = {
        "annuity": f"PV(junior_rate,{left},-1)/PV(junior_rate,junior_tenor,-1)",
        "equal_principal": f"{left}/junior_tenor",
        "bullet": "1",
    }[terms.junior.repayment]
    interest = "[junior_balance-1]*((1+junior_rate)^MIN(1,[junior_years_left-1])-1)"
    principal = "[running]*([junior_balance-1]-[junior_balance])"
    return [
        single("junior_tenor", "Tenor in years", "ROUND(12*junior_tenor_years,0)/12", "factor"),
        Line(
            "junior_years_left", "Years left", "IF([year]<0,0,MAX(0,junior_tenor-[year]))", "factor"
        ),
        Line("junior_balance", "Junior notes at year end", f"IF({left}>0,junior*{part},0)"),
        Line("junior_interest", "Junior interest", interest),
        Line("junior_principal", "Junior principal", principal),
        single(
            "junior_building",
            "Their interest during construction",
            f"junior*(1-{_drawn('junior_rate')})",
        ),
    ]


def _drawn(rate: str) -> str:
    """The cash drawn for each unit owed at the start of operation."""
    return f"1/SUMPRODUCT([drawn:],(1+{rate})^(-[year:]))"


def years_waiting(terms: Terms) -> str:
    return "ROWS(construction_spending)" if terms.years_before_operation else "0"
