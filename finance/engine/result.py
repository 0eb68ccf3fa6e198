"""The model of one term sheet."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from ..site.estimate import SiteEnergy, resolved, site_energy
from ..terms import Terms
from .appraisal import Appraisal, appraise_or_refuse
from .arrays import Array
from .cases import Cases
from .debt import SIZED_BY


@dataclass(frozen=True, eq=False)
class Years:
    """Arrays over years 0 to N, where 0 is the start of operation. Costs are positive."""

    energy_mwh: Array
    price_per_mwh: Array
    merchant_price_per_mwh: Array
    revenue: Array
    opex: Array
    decommissioning: Array
    ebitda: Array
    project_tax: Array
    cfads: Array
    interest: Array
    principal: Array
    debt_service: Array
    debt_balance: Array
    reserve_balance: Array
    reserve_income: Array
    distribution: Array
    state_tax: Array
    federal_tax: Array
    equity_cash_flow: Array


@dataclass(frozen=True, eq=False)
class Result:
    """A term sheet's figures. One that does not exist, such as cover with no debt, is None."""

    price_per_mwh: float
    debt: float
    equity: float
    funding: float
    gearing: float
    sized_by: str
    equity_irr: float | None
    pre_tax_irr: float | None
    equity_npv: float
    min_dscr: float | None
    llcr: float | None
    lcoe_nominal: float
    lcoe_real: float
    levelized_price_nominal: float
    levelized_price_real: float
    p50_mwh: float
    p90_mwh: float
    warnings: tuple[str, ...]
    site: SiteEnergy | None
    years: Years = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        scalars = {item.name: getattr(self, item.name) for item in fields(self)}
        years = {name: values.tolist() for name, values in vars(self.years).items()}
        site = self.site.to_json() if self.site else None
        return scalars | {"warnings": list(self.warnings), "site": site, "years": years}


def model(terms: Terms) -> Result:
    """Size the debt, solve the price if none is stated, and lay out every year's cash."""
    appraisal = appraise_one(terms)
    values = {name: figure.item() for name, figure in appraisal.figures.items()}
    figures: dict[str, Any] = {k: None if math.isnan(v) else v for k, v in values.items()}
    warnings = tuple(text for text, true in appraisal.warnings.items() if true.any())
    site = site_energy(terms)
    return Result(
        **figures,
        sized_by=SIZED_BY[appraisal.flows.loan.sized_by.item()],
        warnings=(site.notes if site else ()) + warnings,
        site=site,
        years=_years(appraisal),
    )


def appraise_one(terms: Terms) -> Appraisal:
    """The engine's working for one sheet, which is refused if it cannot be done."""
    return appraise_or_refuse(Cases(resolved(terms)))


def _years(appraisal: Appraisal) -> Years:
    farm, flows, loan = appraisal.project.farm, appraisal.flows, appraisal.flows.loan
    columns = {
        "energy_mwh": farm.energy_mwh,
        "price_per_mwh": farm.price_index * appraisal.figures["price_per_mwh"],
        "merchant_price_per_mwh": farm.merchant_price_per_mwh,
        "revenue": flows.revenue,
        "opex": farm.opex,
        "decommissioning": farm.decommissioning,
        "ebitda": flows.ebitda,
        "project_tax": flows.project_tax,
        "cfads": flows.cfads,
        "interest": loan.interest,
        "principal": loan.service - loan.interest,
        "debt_service": loan.service,
        "debt_balance": loan.balance,
        "reserve_balance": loan.reserve,
        "reserve_income": loan.reserve_income,
        "distribution": flows.distribution,
        "state_tax": flows.tax.state,
        "federal_tax": flows.tax.federal,
        "equity_cash_flow": flows.after_tax - flows.equity * (appraisal.project.cases.year == 0),
    }
    # Adding zero turns -0.0 into 0.0.
    return Years(**{name: column[:, 0] + 0.0 for name, column in columns.items()})
