"""`windshare agent` and `windshare issuer`: the powers of the two administrative roles."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from ...finance.durations import DAY
from ...finance.errors import InputError
from ...finance.settlement.periods import midnight
from ...finance.settlement.regimes import regime_of
from ...finance.units import TOKENS, moment
from ...oracle.chain.sender import Call
from ...oracle.offering import escrow
from ...oracle.offering.admissions import read_admissions, still_to_admit
from ...oracle.offering.escrow import Admission
from ...oracle.project.folder import sha256
from ...oracle.project.project import Project
from .access import Dir, Keystores, Token, address, changing, counted, done, name_skipped
from .output import Json
from .payouts import Tokens

agent = typer.Typer(help="Act as the transfer agent: admit, freeze, force, pause and recover.")
issuer = typer.Typer(help="Act as the issuer: publish documents and appoint the transfer agent.")

Wallet = Annotated[str, typer.Argument(metavar="ADDRESS", show_default=False)]
To = Annotated[str, typer.Option(metavar="ADDRESS", help="The wallet that receives.")]
Means = Annotated[
    int | None, typer.Option(min=0, max=10**13, help="Sets the regime's limit. It is not stored.")
]
_YEAR = 365 * DAY


@agent.command()
def admit(
    folder: Dir,
    wallet: Annotated[str | None, typer.Argument(metavar="ADDRESS", show_default=False)] = None,
    listed: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="A table with a column `address`."),
    ] = None,
    until: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="A year from now by default. A past day revokes."),
    ] = None,
    country: Annotated[int, typer.Option(min=0, max=999, help="ISO 3166 numeric code.")] = 0,
    accredited: Annotated[bool, typer.Option("--accredited", help="No limit applies.")] = False,
    income: Means = None,
    net_worth: Means = None,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Admit an investor or a list of them, or renew or revoke an admission."""

    if listed and not wallet:
        if country or accredited or income is not None or net_worth is not None:
            raise InputError(
                "with --from, give `country`, `accredited`, `income` and `net_worth` as columns"
            )
        _admit_list(listed, folder, until, keystores, as_json)
        return
    if listed or not wallet:
        raise InputError("give either an ADDRESS or --from FILE")
    investor = address(wallet, "ADDRESS")
    with changing(folder, keystores) as project:
        expiry = _expiry(project, until)
        regime = regime_of(project.terms.offering)
        limit = regime.limit_down(income or 0, net_worth or 0)
        admission = Admission(expiry, country, accredited, limit)
        message = project.contracts.registry.message("admit", investor, admission)
        transaction = project.sender.send(project.agent_key(), message)
    limited = regime.limits_investors and not accredited
    sentence = f"{investor} is admitted until {moment(expiry)[:10]}"
    sentence += f", with a limit of {limit:,}." if limited else "."
    done(as_json, sentence, transaction, until=moment(expiry), limit=limit if limited else None)


def _admit_list(
    path: Path, folder: Path, until: datetime | None, keystores: list[Path] | None, as_json: bool
) -> None:
    with changing(folder, keystores) as project:
        expiry = _expiry(project, until)
        listed = read_admissions(project, path, expiry)
        # A run that carries on, and counts its year from a later moment, renews no one.
        new = still_to_admit(project, listed, leeway_seconds=0 if until else DAY)
        skipped = escrow.admit(project, new)
    admitted, unchanged = len(listed) - len(skipped), len(listed) - len(new)
    sentence = f"Admitted {counted(admitted, 'investor')} until {moment(expiry)[:10]}"
    sentence += f", {unchanged:,} of them before this run." if unchanged else "."
    done(
        as_json,
        sentence + (f" Skipped {len(skipped):,}." if skipped else ""),
        admitted=admitted,
        unchanged=unchanged,
        skipped=name_skipped(skipped),
        until=moment(expiry),
        transactions=project.sender.transactions,
    )


def _expiry(project: Project, until: datetime | None) -> int:
    return max(midnight(until, "UTC"), 1) if until else project.node.now() + _YEAR


@agent.command()
def freeze(
    wallet: Wallet,
    folder: Dir,
    token: Token,
    amount: Tokens,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Set how many of a holder's tokens are frozen. Zero thaws them all."""

    holder, count = address(wallet, "ADDRESS"), TOKENS.parse(amount, "--amount")
    sentence = f"{TOKENS.text(count)} {token} of {holder} are frozen."
    _act(folder, keystores, as_json, sentence, token, "setFrozenTokens", holder, count)


@agent.command()
def force(
    wallet: Wallet,
    folder: Dir,
    to: To,
    token: Token,
    amount: Tokens,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Move a holder's tokens without their consent, as under a court's order."""

    move = address(wallet, "ADDRESS"), address(to, "--to"), TOKENS.parse(amount, "--amount")
    sentence = f"Moved {TOKENS.text(move[2])} {token} from {move[0]} to {move[1]}."
    _act(folder, keystores, as_json, sentence, token, "forcedTransfer", *move)


@agent.command()
def pause(folder: Dir, token: Token, keystores: Keystores = None, as_json: Json = False) -> None:
    """Stop transfers and trades of a token. Payouts and claims go on."""
    _act(folder, keystores, as_json, f"The {token} are paused.", token, "setPaused", True)


@agent.command()
def resume(folder: Dir, token: Token, keystores: Keystores = None, as_json: Json = False) -> None:
    """End a pause."""
    _act(folder, keystores, as_json, f"The {token} can move again.", token, "setPaused", False)


@agent.command()
def recover(
    wallet: Wallet, folder: Dir, to: To, keystores: Keystores = None, as_json: Json = False
) -> None:
    """Move all that a lost wallet holds or is owed to a new one, and retire it for good."""
    lost, replacement = address(wallet, "ADDRESS"), address(to, "--to")
    sentence = f"{lost} is retired, and all that it had is with {replacement}."
    _act(folder, keystores, as_json, sentence, "registry", "recover", lost, replacement)


@issuer.command()
def publish(
    file: Annotated[Path, typer.Argument(help="The document. Only its hash goes on the chain.")],
    folder: Dir,
    name: Annotated[str | None, typer.Option(help="Its title; the file's name by default.")] = None,
    uri: Annotated[str, typer.Option(help="Where holders can fetch it.")] = "",
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Publish a document's SHA-256, so that holders can tell a true copy."""

    name, digest = name or file.name, sha256(file.read_bytes())
    if len(name) + len(uri) > 1000 or not (name + uri).isprintable():
        raise InputError("--name and --uri must be printable, and 1,000 characters at most in all")
    with changing(folder, keystores) as project:
        message = project.contracts.registry.message("publishDocument", name, digest, uri)
        transaction = project.sender.send(project.issuer_key(), message)
    done(as_json, f"Published {name!r}, SHA-256 {digest}.", transaction, hash=digest)


@issuer.command()
def appoint(
    wallet: Wallet, folder: Dir, keystores: Keystores = None, as_json: Json = False
) -> None:
    """Replace the transfer agent."""
    successor = address(wallet, "ADDRESS")
    with changing(folder, keystores) as project:
        message = project.contracts.registry.message("appointTransferAgent", successor)
        transaction = project.sender.send(project.issuer_key(), message)
    done(as_json, f"{successor} is the transfer agent.", transaction)


def _act(
    folder: Path,
    keystores: list[Path] | None,
    as_json: bool,
    sentence: str,
    contract: str,
    function: str,
    *arguments: object,
) -> None:

    with changing(folder, keystores) as project:
        message = project.contracts.named[contract].message(function, *arguments)
        call = Call(project.agent_key(), message)
        # To set a figure or a switch twice does no harm, and the later word must stand.
        is_setting = function.startswith("set")
        transaction = project.sender.send_all([call])[0] if is_setting else project.send_once(call)
    done(as_json, sentence, transaction)
