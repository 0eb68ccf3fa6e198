"""Signing into a file, and `windshare escrow relay`, which sends such files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...finance.errors import InputError
from ...finance.files.writing import write_text
from ...oracle.offering.relay import relay_files
from ...oracle.offering.signed import (
    Signed,
    SignedAdmission,
    SignedCancellation,
    SignedSubscription,
)
from .access import Dir, Keystores, changing, counted, done
from .output import Json, warn

Out = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Only sign, into this new file, for anyone to relay."),
]

_KINDS = {
    "admitted": (SignedAdmission, "admission"),
    "subscribed": (SignedSubscription, "subscription"),
    "cancelled": (SignedCancellation, "cancellation"),
}


def save_signed(out: Path, signed: Signed, what: str, as_json: bool, **facts: Any) -> None:
    """A signature that is written over stays good, so no file is."""
    if out.exists():
        raise InputError(f"{out}: this file exists already; give --out a new name")
    write_text(out, signed.model_dump_json(indent=2) + "\n")
    sentence = (
        f"Signed {what} into {out}. It counts once anyone relays it: `windshare escrow relay`."
    )
    done(as_json, sentence, None, out=str(out), **facts)


def relay(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Signed files, or folders of them.")
    ],
    folder: Dir,
    keystores: Keystores = None,
    as_json: Json = False,
) -> None:
    """Send signed admissions, subscriptions and cancellations, in batches. Anyone may."""

    with changing(folder, keystores) as project:
        relayed, skipped = relay_files(project, files)
    if not relayed and list(skipped) == files[:1] == files:
        raise InputError(f"{files[0]}: {skipped[files[0]]}")
    for path, reason in skipped.items():
        warn(f"{path} was skipped: {reason}")
    counts = {key: sum(isinstance(s, kind) for s in relayed) for key, (kind, _) in _KINDS.items()}
    parts = ", ".join(counted(counts[key], noun) for key, (_, noun) in _KINDS.items())
    done(
        as_json,
        f"Relayed {parts}." + f" Skipped {counted(len(skipped), 'file')}." * bool(skipped),
        None,
        **counts,
        skipped=[{"file": str(path), "reason": reason} for path, reason in skipped.items()],
        transactions=project.sender.transactions,
    )
