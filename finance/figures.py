"""What the model's figures are called in tables, charts and workbooks, and how each is shown."""

import math
from typing import Literal, NamedTuple

from .terms import Terms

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
    "price_per_mwh": Figure("Price in year 1", "price"),
    "debt": Figure("Senior debt", "money"),
    "equity": Figure("Equity", "money"),
    "funding": Figure("Funding", "money"),
    "gearing": Figure("Gearing", "rate"),
    "equity_irr": Figure("Equity return after tax", "rate"),
    "pre_tax_irr": Figure("Equity return from dividends", "rate"),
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
USES = {
    "capex": "Capex",
    "platform_fee": "Platform's fee",
    "lenders_fees": "Lenders' fees",
    "construction_interest": "Interest during construction",
    "opening_reserve": "Opening reserve",
}


def figures_of(terms: Terms) -> dict[str, Figure]:
    """The figures that a sheet has, in its contract's words."""
    price = Figure(f"{capital(terms.revenue.words.price)} in year 1", "price")
    junior = {"junior": Figure("Junior notes", "money")} if terms.junior else {}
    return FIGURES | {"price_per_mwh": price} | junior


def shown_figures(terms: Terms) -> dict[str, Figure]:
    """The same in the order for reading, with what the after-tax return rests on beside it."""
    figures, shown = figures_of(terms), {}
    for name, figure in figures.items():
        shown[name] = figure
        if name == "debt" and "junior" in figures:
            shown["junior"] = figures["junior"]
        if name == "equity_irr":
            shown["tax_benefits"] = Figure("  It counts tax benefits that no token pays", "money")
    return shown


def capital(words: str) -> str:
    """The words as the start of a label. Unlike `capitalize`, this leaves "OREC" as it is."""
    return words[:1].upper() + words[1:]
