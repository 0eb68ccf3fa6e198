"""The `[operations]` section: the calendar of settlements and the limits on a statement."""

from datetime import date
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from .section import Section

# A typical year off the US mid-Atlantic coast: windy winters and calm summers. Illustrative.
_SEASONS = (1.27, 1.22, 1.18, 1.07, 0.92, 0.77, 0.66, 0.62, 0.83, 1.04, 1.18, 1.24)


class Operations(Section):
    """How the farm's cash is settled once it runs."""

    start: date = Field(
        date(2028, 6, 1),
        ge=date(1990, 1, 1),
        le=date(2100, 1, 1),
        description="First day of operation, the first of a month.",
    )
    period: Literal["month", "quarter", "half", "year"] = Field(
        "month", description="How often a statement is settled."
    )
    payment_days: int = Field(
        30, ge=0, le=365, description="How long after a period's end its cash is due."
    )
    timezone: str = Field("America/New_York", description="The zone in which periods begin.")
    seasons: tuple[Annotated[float, Field(gt=0, le=100)], ...] = Field(
        _SEASONS,
        min_length=12,
        max_length=12,
        description="Relative mean output in each month, January first.",
    )
    opex_band: float = Field(
        0.15, ge=0, le=1, description="How far over budget operating costs rank ahead of the notes."
    )
    extra_opex_limit: float = Field(
        1, ge=0, le=100, description="The most costs beyond that in a year, in years' budgets."
    )
    energy_year_start_month: int = Field(
        6, ge=1, le=12, description="The month in which the price steps and allowances renew."
    )
    orec_allowance_mwh: float | None = Field(
        None, gt=0, le=1e9, description="The most MWh paid in one energy year; no cap if omitted."
    )
    orec_banking_years: int = Field(
        2, ge=0, le=10, description="Further energy years in which unpaid ORECs can still be paid."
    )
    carry_unmet_allowance: bool = Field(
        False, description="Whether allowance left unused adds to the next year's."
    )

    @field_validator("start")
    @classmethod
    def _first_of_month(cls, start: date) -> date:
        if start.day != 1:
            raise ValueError(f"must be the first day of a month, such as {start.replace(day=1)}")
        return start

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError("must be a time zone such as America/New_York or UTC") from None
        return name

    def calendar_year(self, year: int) -> str:
        """The model's `year` as "2029", or as "2029/30" where it does not begin in January."""
        first = self.start.year + year - 1
        return str(first) if self.start.month == 1 else f"{first}/{(first + 1) % 100:02}"

    @property
    def periods_per_year(self) -> int:
        return {"month": 12, "quarter": 4, "half": 2, "year": 1}[self.period]
