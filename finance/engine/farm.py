"""What the farm makes and spends, whatever its price and its debt."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, first_years, growth
from .cases import Cases

P90_DEVIATIONS = 1.2815515655446004


def p90_factor(*deviations: ArrayLike) -> Array:
    """P90 over P50, for independent normal errors with these relative standard deviations."""
    return 1 - P90_DEVIATIONS * np.sqrt(sum(np.square(deviation) for deviation in deviations))


@dataclass(frozen=True)
class Farm:
    energy_mwh: Array
    p90_factor: Array
    price_index: Array
    """The OREC price over its year-1 value; zero after the OREC term."""
    merchant_price_per_mwh: Array
    merchant_revenue: Array
    maintenance: Array
    decommissioning: Array
    opex: Array
    """All that ranks ahead of tax and debt, including the two items above."""


def operate(cases: Cases) -> Farm:
    year, life = cases.year, cases["plant.life_years"]
    running = first_years(life, year)
    under_orec = running * first_years(cases.years_or_life("revenue.orec_term_years"), year)
    energy_mwh = running * cases["plant.net_aep_mwh"] * growth(-cases["plant.degradation"], year)
    merchant_price = running * _merchant_price(cases)

    inflated = running * growth(cases["costs.inflation"], year)
    maintenance = cases["costs.opex_per_kw_year"] * cases["plant.capacity_mw"] * 1000 * inflated
    insurance = cases["costs.insurance_rate"] * cases["costs.capex"] * inflated
    assessed = running * np.maximum(0, 1 - cases["costs.property_assessed_decline"] * (year - 1))
    property_tax = cases["costs.property_tax_rate"] * cases["costs.capex"] * assessed
    funded_over = cases.years_or_life("costs.decommissioning_years")
    saving = running * (year > life - funded_over)
    decommissioning = saving * cases["costs.decommissioning"] / funded_over
    platform = running * cases["offering.platform_annual_fee"] * crowd_amount(cases)

    return Farm(
        energy_mwh=energy_mwh,
        p90_factor=p90_factor(
            cases["plant.long_term_uncertainty"], cases["plant.yearly_variability"]
        ),
        price_index=under_orec * growth(cases["revenue.price_escalation"], year),
        merchant_price_per_mwh=merchant_price,
        merchant_revenue=(running - under_orec) * merchant_price * energy_mwh,
        maintenance=maintenance,
        decommissioning=decommissioning,
        opex=maintenance + insurance + property_tax + decommissioning + platform,
    )


def crowd_amount(cases: Cases) -> Array:
    """The amount offered to the crowd, on which the platform charges."""
    return cases["offering.crowd_shares"] + cases["offering.crowd_notes"]


def _merchant_price(cases: Cases) -> Array:
    if not cases.given("revenue.merchant_price_per_mwh"):
        return np.zeros(1)
    index = growth(cases["revenue.merchant_escalation"], cases.year)
    return cases["revenue.merchant_price_per_mwh"] * index
