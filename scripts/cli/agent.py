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
from ...oracle.offering.escrow import Admission
from ...oracle.project.folder import sha256
from .access import Dir, Keystores, Token, address, changing, done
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
    wallet: Wallet,
    folder: Dir,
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
    """Admit an investor, or renew or revoke an admission."""

    investor = address(wallet, "ADDRESS")
    with changing(folder, keystores) as project:
        expiry = max(midnight(until, "UTC"), 1) if until else project.node.now() + _YEAR
        regime = regime_of(project.terms.offering)
        limit = regime.limit_down(income or 0, net_worth or 0)
        admission = Admission(expiry, country, accredited, limit)
        message = project.contracts.registry.message("admit", investor, admission)
        transaction = project.sender.send(project.agent_key(), message)
    limited = regime.limits_investors and not accredited
    sentence = f"{investor} is admitted until {moment(expiry)[:10]}"
    sentence += f", with a limit of {limit:,}." if limited else "."
    done(as_json, sentence, transaction, until=moment(expiry), limit=limit if limited else None)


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
        transaction = project.send_once(Call(project.agent_key(), message))
    done(as_json, sentence, transaction)
