"""`windshare issuer`, `reporter` and `payee`: what those roles do for themselves."""

from pathlib import Path
from typing import Annotated

import typer

from ...finance.errors import InputError
from ...finance.units import figure
from ...oracle.holders import succession
from ...oracle.project.folder import sha256
from .access import As, Dir, Keystores, To, Wallet, actor, address, changing, done, reading
from .output import Json, print_json, table

issuer = typer.Typer(help="Act as the issuer: publish, appoint the agent, and hand the role over.")
reporter = typer.Typer(help="Act as a reporter. To sign statements, see `windshare sign`.")
payee = typer.Typer(help="Act as the operator, the state or another payee of the waterfall.")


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


@issuer.command()
def hand_over(
    wallet: Wallet, folder: Dir, keystores: Keystores = None, as_json: Json = False
) -> None:
    """Offer the issuer's role to another wallet. A later offer replaces it."""
    successor = address(wallet, "ADDRESS")
    with changing(folder, keystores) as project:
        transaction = succession.offer_issuers_role(project, successor)
    sentence = f"{successor} becomes the issuer when it runs `windshare issuer accept`."
    done(as_json, sentence, transaction, successor=successor)


@issuer.command()
def accept(folder: Dir, keystores: Keystores = None, as_json: Json = False) -> None:
    """As the wallet that was offered the issuer's role, take it."""
    with changing(folder, keystores) as project:
        successor, transaction = succession.accept_issuers_role(project)
    done(as_json, f"{successor} is the issuer.", transaction, issuer=successor)


@reporter.command()
def rotate(
    folder: Dir, to: To, who: As = None, keystores: Keystores = None, as_json: Json = False
) -> None:
    """Give your place to another key. What the old one has signed no longer counts."""
    successor = address(to, "--to")
    with changing(folder, keystores) as project:
        key = actor(project, who)
        transaction = succession.rotate(project, key, successor)
    sentence = f"{successor} is a reporter in the place of {key.address}."
    done(as_json, sentence, transaction, reporter=successor)


@payee.command()
def move(
    folder: Dir, to: To, who: As = None, keystores: Keystores = None, as_json: Json = False
) -> None:
    """Be paid at another wallet from now on. Only that wallet can move it again."""
    wallet = address(to, "--to")
    with changing(folder, keystores) as project:
        accounts = succession.move_wallet(project, actor(project, who), wallet)
    sentence = f"All that is owed to {' and '.join(accounts)} is now paid to {wallet}."
    done(as_json, sentence, accounts=accounts, wallet=wallet)


@payee.command("list")
def list_(folder: Dir, as_json: Json = False) -> None:
    """Show each payee, where it is paid, and the credit that it has not withdrawn."""
    with reading(folder) as project:
        waterfall = project.contracts.waterfall
        roles = waterfall.read("payees") | {
            "operator": project.contracts.appointments.read("operator")
        }
        rows = [
            {
                "roles": [role for role in roles if roles[role] == account] or ["former_operator"],
                "account": account,
                "wallet": wallet,
                "credit": project.cash.text(waterfall.read("credit", account)),
            }
            for account, wallet in succession.wallets(project).items()
        ]
    if as_json:
        print_json({"payees": rows})
        return
    words = {"state": project.terms.revenue.words.counterparty.removeprefix("the ")}
    titles = (", ".join(words.get(r) or r.replace("_", " ") for r in row["roles"]) for row in rows)
    lines = (
        (title.capitalize(), row["wallet"], figure(row["credit"]))
        for title, row in zip(titles, rows, strict=True)
    )
    table("Payees", ("", "Paid at", f"Credit ({project.terms.currency})"), lines, text_columns=2)
