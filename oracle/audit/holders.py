"""The contracts' balances must be those that the events add up to."""

from collections.abc import Iterator

from ...finance.units import TOKENS
from ..ledger.store import Ledger
from ..project.project import Project
from .report import AuditReport, Difference


def check_completeness(project: Project, events: Ledger, block: int) -> Iterator[Difference]:
    """An audit of only some events would pass, so they must account for all periods and tokens."""
    contracts, holders = project.contracts, events.holders()
    complete = contracts.waterfall.read("settled", block=block) == events.settlement_count()
    for name, token in contracts.tokens.items():
        undelivered = token.read("balanceOf", contracts.offering.address, block=block)
        held = sum(holder.positions[name].balance for holder in holders)
        complete &= held + undelivered == token.read("totalSupply", block=block)
    if not complete:
        yield Difference(
            text="some of the chain's events are missing: the node has not kept them, or"
            f" first_block in {project.folder.record_file.name} is too late"
        )


def check_holders(project: Project, events: Ledger, report: AuditReport) -> Iterator[Difference]:
    holders, text, block = events.holders(), project.cash.text, report.block
    addresses = [[holder.address] for holder in holders]
    tokens = project.contracts.tokens
    for done, (name, token) in enumerate(tokens.items()):
        project.observer.progress("Checking holders' tokens", done, len(tokens))
        index = events.index(name)
        balances = token.read_each("balanceOf", addresses, block)
        claimable = token.read_each("claimable", addresses, block)
        for holder, balance, owed in zip(holders, balances, claimable, strict=True):
            position = holder.positions[name]
            due = position.claimable_down(index)
            if (balance, owed) != (position.balance, due):
                yield Difference(
                    holder=holder.address,
                    text=f"{holder.address} has {TOKENS.text(balance)} {name} and can claim"
                    f" {text(owed)}, but should have {TOKENS.text(position.balance)}"
                    f" and {text(due)}",
                )
        held = project.contracts.stablecoin.read("balanceOf", token.address, block=block)
        if held < sum(claimable):
            yield Difference(text=f"the {name} hold {text(held)} and owe {text(sum(claimable))}")
    report.holders_checked = len(holders)
