"""Measurement campaigns: the paper's five (Tables 3 to 6), or those of a user's table."""

import math
from dataclasses import dataclass

from ...files.table import Table
from ..columns import Column, labels

# Table 6 is built on this total, although the rows of Table 5 come to 0.0296.
SITE_UNCERTAINTY = 0.0292
MOST_UNCERTAINTY = 0.2
_MOST_CAMPAIGNS = 50

# The cost in millions, and percent of error from the instrument, interference, data quality,
# vertical extrapolation and horizontal extrapolation.
_DEVICES = {
    "HHMM": (10, (2, 1.5, 1, 0, 1.5)),
    "BHHMM": (9, (2, 1.5, 1, 1, 1.5)),
    "HAFLIDAR": (1.2, (3, 0.5, 1, 0, 1)),
    "LAFLIDAR": (1, (4, 0.5, 1, 0, 1)),
    "Mesoscale": (0.15, (10, 0, 0, 3, 0)),
}
_COST = Column(("cost", "devex"), 0, 1e12)
_UNCERTAINTY = Column(("uncertainty", "measurement_uncertainty"), 0, MOST_UNCERTAINTY)


@dataclass(frozen=True)
class Campaign:
    """Uncertainties are standard deviations of the mean wind speed, as a part of it."""

    name: str
    cost: float
    measurement_uncertainty: float
    total_uncertainty: float


def paper_campaigns(site_uncertainty: float = SITE_UNCERTAINTY) -> list[Campaign]:
    return [
        _campaign(name, millions * 1e6, math.hypot(*percents) / 100, site_uncertainty)
        for name, (millions, percents) in _DEVICES.items()
    ]


def read_campaigns(table: Table, site_uncertainty: float = SITE_UNCERTAINTY) -> list[Campaign]:
    """One campaign for each row of `name`, `cost` and `uncertainty`."""
    if len(table) > _MOST_CAMPAIGNS:
        raise table.error(_MOST_CAMPAIGNS, f"at most {_MOST_CAMPAIGNS} campaigns can be compared")
    names = labels(table, table.require("name", "campaign", "device")) or []
    for row, name in enumerate(names):
        if name in names[:row]:
            raise table.error(row, f"campaign {name!r} is listed twice")
    rows = zip(names, _COST.read(table).tolist(), _UNCERTAINTY.read(table).tolist(), strict=True)
    return [_campaign(*row, site_uncertainty) for row in rows]


def _campaign(name: str, cost: float, measurement: float, site: float) -> Campaign:
    return Campaign(name, cost, measurement, math.hypot(measurement, site))
