"""The `[crowd]` section: what is assumed of the simulated investors."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .section import Section


class Crowd(Section):
    """Illustrative, and fitted to no survey. No payout depends on any of it."""

    risk_free_rate: float = Field(
        0.03, ge=0, lt=0.5, description="What the investors can earn with no risk."
    )
    risk_tolerance: float = Field(
        0.002, gt=0, le=1, description="The median investor's risk tolerance, on net worth."
    )
    tolerance_spread: float = Field(
        1, ge=0, le=3, description="The sigma of its lognormal half. All have the other half."
    )
    most_of_net_worth: float = Field(
        0.10, gt=0, le=1, description="The most of their net worth that anyone puts in."
    )
    shares_deviation: float = Field(
        0.15, ge=0.001, le=1, description="A share's deviation of return that `risk` leaves out."
    )
    notes_deviation: float = Field(0.08, ge=0.001, le=1, description="The same for a note.")
    junior_deviation: float = Field(0.10, ge=0.001, le=1, description="And for a junior note.")
    least_income: float = Field(20_000, ge=0, le=1e9, description="The lowest yearly income.")
    median_income: float = Field(85_000, ge=0, le=1e9, description="The median yearly income.")
    income_spread: float = Field(
        0.7, ge=0, le=2, description="The sigma of the lognormal income above the lowest."
    )
    least_net_worth: float = Field(30_000, ge=0, le=1e9, description="The lowest net worth.")
    median_net_worth: float = Field(180_000, ge=0, le=1e9, description="The median net worth.")
    net_worth_spread: float = Field(
        1.3, ge=0, le=2, description="The sigma of the lognormal net worth above the lowest."
    )
    wealth_income_correlation: float = Field(
        0.6, ge=-1, le=1, description="The correlation of those two logarithms."
    )
    accredited_income: float = Field(
        200_000, ge=0, le=1e15, description="Above this income an investor is accredited."
    )
    accredited_net_worth: float = Field(
        1_000_000, ge=0, le=1e15, description="And likewise above this net worth."
    )
    countries: tuple[Annotated[int, Field(ge=0, le=999)], ...] = Field(
        (), max_length=250, description="ISO 3166 numeric codes; a mix for the regime if omitted."
    )
    country_weights: tuple[Annotated[float, Field(gt=0, le=1e12)], ...] = Field(
        (), max_length=250, description="Their weights; equal if omitted."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for means in ("income", "net_worth"):
            if getattr(self, f"median_{means}") < (least := getattr(self, f"least_{means}")):
                raise ValueError(f"median_{means} is under least_{means}, which is {least:,.0f}")
        if self.country_weights and len(self.country_weights) != len(self.countries):
            raise ValueError("country_weights needs one weight for each of countries")
        return self
