"""All that a holder, an investor or the transfer agent used in release 1 is still there."""

import pytest
from eth_utils.abi import abi_to_signature, get_abi_output_types

from windshare.contracts import artifact

WHOLE = [
    *("Appointments", "HolderGovernor", "Market", "Offering", "Registry"),
    *("SecurityToken", "TestStablecoin"),
]
# Only the offering can call the first, and only the waterfall the second.
BETWEEN_CONTRACTS = {"issue", "distribute"}
# The rest of the waterfall is the reporters', or reads what a statement has booked.
WATERFALL = {"withdraw", "credit", "release", "unassigned", "notesOutstanding", "Withdrawn"}
WATERFALL |= {"shares", "notes", "started"}


def interface(name):
    """Each function, event and error, with all that a caller's encoding depends on."""
    return {
        (
            entry["name"],
            abi_to_signature(entry),
            tuple(each.get("indexed") for each in entry["inputs"]),
            tuple(get_abi_output_types(entry)) if entry["type"] == "function" else entry["type"],
        )
        for entry in artifact(name).abi
        if "name" in entry
    }


@pytest.mark.parametrize("name", WHOLE)
def test_the_holders_contracts_keep_every_signature(name):
    lost = interface(f"format-1/{name}") - interface(name)
    assert {each[0] for each in lost} <= BETWEEN_CONTRACTS


def test_the_waterfall_keeps_what_holders_use():
    used = {each for each in interface("format-1/Waterfall") if each[0] in WATERFALL}
    assert {each[0] for each in used} == WATERFALL
    assert used <= interface("Waterfall")
