"""The `[parties]` section: who holds each role, and who is paid."""

from typing import Annotated, Self

from pydantic import AfterValidator, AliasChoices, Field, model_validator

from .section import Section

_HEX_DIGITS = frozenset("0123456789abcdefABCDEF")


def _address(text: str) -> str:
    if len(text) != 42 or not text.startswith("0x") or not _HEX_DIGITS.issuperset(text[2:]):
        raise ValueError("must be an address: 0x and 40 hexadecimal digits, in quotes")
    return text


Address = Annotated[str, AfterValidator(_address)]
MOST_REPORTERS = 15
TEST_REPORTERS = 3


def majority(reporters: int) -> int:
    """The quorum where none is stated."""
    return reporters // 2 + 1


class Parties(Section):
    """Addresses of the parties. On a test chain, each one omitted gets a test account."""

    transfer_agent: Address | None = Field(
        None, description="Admits investors, freezes, forces transfers and recovers wallets."
    )
    reporters: tuple[Address, ...] = Field(
        (), max_length=MOST_REPORTERS, description="They sign statements."
    )
    quorum: int | None = Field(
        None, ge=1, description="Signatures that a statement needs; a majority if omitted."
    )
    sponsor: Address | None = Field(None, description="Buys the shares that the crowd does not.")
    lender: Address | None = Field(None, description="Buys the notes that the crowd does not.")
    operator: Address | None = Field(None, description="Is paid the operating costs.")
    state: Address | None = Field(
        None,
        validation_alias=AliasChoices("state", "counterparty"),
        description="The contract's counterparty, which gets what the farm pays back.",
    )
    tax_authority: Address | None = Field(None, description="Is paid the project's own tax.")
    decommissioning_fund: Address | None = Field(
        None, description="Is paid the decommissioning contributions."
    )
    notice_days: int = Field(
        0, ge=0, le=365, description="Public notice before a role moves someone's tokens."
    )

    @property
    def counterparty(self) -> str | None:
        return self.state

    @model_validator(mode="after")
    def _quorum_within_reach(self) -> Self:
        if len({reporter.lower() for reporter in self.reporters}) != len(self.reporters):
            raise ValueError("a reporter is named twice")
        count = len(self.reporters) or TEST_REPORTERS
        if self.quorum is not None and self.quorum > count:
            raise ValueError(f"a quorum of {self.quorum} is more than the {count} reporters")
        return self


# The roles that one address holds.
ROLES = tuple(
    name for name in Parties.model_fields if name not in ("reporters", "quorum", "notice_days")
)
