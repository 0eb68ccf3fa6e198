"""What the model's figures are called in tables, charts and workbooks, and how each is shown."""

import math
from typing import Literal, NamedTuple

Kind = Literal["money", "price", "rate", "cover", "energy"]

_FORMATS: dict[Kind, str] = {
    "money": "{:z,.0f}",
    "price": "{:z,.2f}",
    "rate": "{:z.2%}",
    "cover": "{:z.2f}x",
    "energy": "{:,.0f}",
}


class Figure(NamedTuple):
    words: str
    kind: Kind

    def label(self, currency: str) -> str:
        unit = {"money": currency, "price": f"{currency}/MWh", "energy": "MWh"}.get(self.kind)
        return f"{self.words} ({unit})" if unit else self.words

    def text(self, value: float | None) -> str:
        return "none" if value is None or math.isnan(value) else _FORMATS[self.kind].format(value)


FIGURES = {
    "price_per_mwh": Figure("OREC price in year 1", "price"),
    "debt": Figure("Debt", "money"),
    "equity": Figure("Equity", "money"),
    "funding": Figure("Funding", "money"),
    "gearing": Figure("Gearing", "rate"),
    "equity_irr": Figure("Equity return after tax", "rate"),
    "pre_tax_irr": Figure("Cash return of a share", "rate"),
    "equity_npv": Figure("Equity NPV", "money"),
    "min_dscr": Figure("Least cover (DSCR)", "cover"),
    "llcr": Figure("Loan-life cover (LLCR)", "cover"),
    "lcoe_nominal": Figure("Nominal LCOE", "price"),
    "lcoe_real": Figure("Real LCOE", "price"),
    "levelized_price_nominal": Figure("Nominal levelized price", "price"),
    "levelized_price_real": Figure("Real levelized price", "price"),
    "p50_mwh": Figure("P50 energy in year 1", "energy"),
    "p90_mwh": Figure("P90 energy in year 1", "energy"),
}
