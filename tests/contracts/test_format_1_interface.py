"""All that a holder, an investor or the transfer agent used in release 1 is still there."""

import pytest
from eth_utils.abi import abi_to_signature, get_abi_output_types

from windshare.contracts import artifact

WHOLE = ["HolderGovernor", "Market", "Offering", "Registry", "SecurityToken", "TestStablecoin"]
# Only the offering can call the first, and only the waterfall the second.
BETWEEN_CONTRACTS = {"issue", "distribute"}
# The rest of these two is the reporters', or reads what a statement has booked.
PARTS = {
    "Appointments": {"approve", "enact", "reporters", "quorum", "operator", "version", "Appointed"},
    "Waterfall": {"withdraw", "credit", "release", "unassigned", "notesOutstanding", "Withdrawn"},
}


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


@pytest.mark.parametrize("name", PARTS)
def test_the_other_contracts_keep_what_holders_use(name):
    used = {each for each in interface(f"format-1/{name}") if each[0] in PARTS[name]}
    assert {each[0] for each in used} == PARTS[name]
    assert used <= interface(name)
