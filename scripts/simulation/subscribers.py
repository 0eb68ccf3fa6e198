"""Who subscribes, and for how much: a simulated crowd, or the people in a file."""

import sys
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from ...finance.errors import InputError
from ...finance.files.table import Table, fold, read_table
from ...finance.settlement.regimes import Regime, crowd_slices, regime_of
from ...oracle.chain.abi import parse_address
from ...oracle.chain.keys import investor_key
from ...oracle.offering.escrow import Admission
from ...oracle.project.contracts import TOKEN_NAMES
from ...oracle.project.project import Project

FAR_FUTURE = 7_258_118_400  # 2200-01-01, so that no admission lapses in a simulated life
_COLUMNS = (*TOKEN_NAMES, "address", "accredited", "income", "net_worth", "country")
_SYNONYMS = {"wallet": "address", "walletaddress": "address", "equity": "shares", "debt": "notes"}
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0", "")


@dataclass(frozen=True)
class Subscriber:
    address: str
    admission: Admission
    amounts: tuple[int, ...]
    """Cash units for shares and for notes."""


def simulated_subscribers(project: Project, count: int, seed: int) -> list[Subscriber]:
    """Those of a seeded crowd who want to buy, each held to their limit, while there is room."""
    from .demand import draw_crowd  # SciPy is slow to load, and a file of subscribers needs none.

    offering, regime = project.terms.offering, regime_of(project.terms.offering)
    seats, subscribers = _Seats(project), []
    for number, investor in enumerate(draw_crowd(project.terms, count, seed)):
        limit = regime.limit_down(investor.income, investor.net_worth)
        wanted = seats.open_to([investor.shares, investor.notes])
        if regime.limits_investors and not investor.accredited and sum(wanted) > limit:
            wanted = [amount * limit // sum(wanted) for amount in wanted]
        if sum(wanted) and sum(wanted) >= offering.minimum_ticket:
            seats.take(wanted)
            admission = Admission(FAR_FUTURE, investor.country, investor.accredited, limit)
            amounts = tuple(amount * project.cash.one for amount in wanted)
            subscribers.append(Subscriber(investor_key(number).address, admission, amounts))
    return subscribers


def read_subscribers(project: Project, path: Path, most_rows: int) -> list[Subscriber]:
    """One subscriber a row. A row with no address gets a test wallet."""
    table, regime, seats = read_table(path), regime_of(project.terms.offering), _Seats(project)
    if len(table) > most_rows:
        raise InputError(f"{path}: {len(table):,} rows are over the limit of {most_rows:,}")
    for note in table.notes:
        project.observer.note(note)
    _require_known_columns(table)
    columns = [_amounts(table, token, project) for token in TOKEN_NAMES]
    rows = zip(
        _addresses(table), _admissions(table, regime), zip(*columns, strict=True), strict=True
    )
    subscribers: dict[str, Subscriber] = {}
    for row, subscriber in enumerate(Subscriber(*fields) for fields in rows):
        if subscriber.address in subscribers:
            raise table.error(
                row, f"{subscriber.address} is listed above; add the rows up into one"
            )
        if problem := _objection(project, regime, seats, subscriber):
            raise table.error(row, problem)
        seats.take(list(subscriber.amounts))
        subscribers[subscriber.address] = subscriber
    return list(subscribers.values())


class _Seats:
    """The places left in each token: none if it is not offered, and one is the anchor's."""

    def __init__(self, project: Project) -> None:
        room = (project.terms.offering.max_holders or sys.maxsize) - 1
        offered = crowd_slices(project.terms, project.schedule, project.cash)
        self._left = [room if offered[token] else 0 for token in TOKEN_NAMES]

    def open_to(self, amounts: list[int]) -> list[int]:
        return [amount if left else 0 for amount, left in zip(amounts, self._left, strict=True)]

    def take(self, amounts: list[int]) -> None:
        self._left = [left - bool(amount) for amount, left in zip(amounts, self._left, strict=True)]


def _require_known_columns(table: Table) -> None:
    """Other columns are ignored, so one that looks like a slip for ours must not pass as such."""
    if not any(map(table.find, TOKEN_NAMES)):
        raise InputError(f"{table.source}: it needs a column `shares` or `notes`, of cash amounts")
    others = {fold(header): header for header in table.headers}
    for name in (name for name in _COLUMNS if not table.find(name)):
        near = [key for key in others if key.startswith(fold(name)) or _SYNONYMS.get(key) == name]
        for key in near or get_close_matches(fold(name), others, cutoff=0.85):
            raise InputError(
                f"{table.source}: is the column {others[key]!r} meant as `{name}`? Rename it"
            )


def _objection(project: Project, regime: Regime, seats: _Seats, who: Subscriber) -> str | None:
    cash, total = project.cash, sum(who.amounts)
    least = max(cash.down(project.terms.offering.minimum_ticket), cash.cent)
    limited = regime.limits_investors and not who.admission.accredited
    if total < least:
        return f"{cash.text(total)} is under the least subscription, {cash.text(least)}"
    if limited and total > who.admission.limit * cash.one:
        return (
            f"{cash.text(total)} is over this investor's limit of {who.admission.limit:,}, which"
            " follows from the columns `income`, `net_worth` and `accredited`"
        )
    if seats.open_to(list(who.amounts)) != list(who.amounts):
        return "this token is not offered to the crowd, or has its most holders"
    return None


def _amounts(table: Table, name: str, project: Project) -> list[int]:
    return [cents * project.cash.cent for cents in _numbers(table, name, 2, 10**14)]


def _numbers(table: Table, name: str, places: int, most: int) -> list[int]:
    """A column as scaled integers, with zero for blanks and for a column that is not there."""
    if not table.find(name):
        return [0] * len(table)
    values = table.scaled(name, places)
    for row, (value, cell) in enumerate(zip(values, table.text(name), strict=True)):
        if cell not in ("", "-") and (value is None or not 0 <= value <= most):
            raise table.cell_error(row, name, f"is not from 0 to {most // 10**places:,}")
    return [value or 0 for value in values]


def _addresses(table: Table) -> list[str]:
    cells = table.text("address") if table.find("address") else [""] * len(table)
    return [
        parse_address(cell, f"{table.source}, line {table.lines[row]}")
        if cell
        else investor_key(row).address
        for row, cell in enumerate(cells)
    ]


def _admissions(table: Table, regime: Regime) -> list[Admission]:
    incomes, worths = (_numbers(table, name, 2, 10**15) for name in ("income", "net_worth"))
    for row, cell in enumerate(table.text("country") if table.find("country") else ()):
        if cell.isalpha():
            raise table.cell_error(row, "country", "is not an ISO 3166 numeric code, such as 276")
    countries = _numbers(table, "country", 0, 999)
    answers = table.text("accredited") if table.find("accredited") else [""] * len(table)
    admissions = []
    for row, answer in enumerate(answers):
        if fold(answer) not in _YES + _NO:
            raise table.cell_error(row, "accredited", "is neither yes nor no")
        limit = regime.limit_down(incomes[row] // 100, worths[row] // 100)
        admissions.append(Admission(FAR_FUTURE, countries[row], fold(answer) in _YES, limit))
    return admissions
