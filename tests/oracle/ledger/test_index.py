"""What others can do to the contracts directly must not trouble the ledger."""

from windshare.oracle.chain.keys import role_key
from windshare.oracle.chain.node import Message
from windshare.oracle.offering.escrow import Admission
from windshare.oracle.project.project import changing

SPONSOR, LENDER = role_key("sponsor").address, role_key("lender").address


def test_a_proposal_that_is_not_utf8_and_an_endless_admission_are_shown(cli, funded):
    folder = funded(None, 1)
    with changing(folder) as project:
        registry, governor = project.contracts.registry, project.contracts.governors["shares"]
        valid = governor.message("propose", [SPONSOR], [0], [b""], "cafes")
        broken = Message(valid.to, valid.data.replace(b"cafes", b"caf\xe9s"))
        project.sender.send(role_key("state"), broken)
        endless = Admission(2**40 - 1, 0, True, 0)
        project.sender.send(project.agent_key(), registry.message("admit", SPONSOR, endless))
    proposal, admission = cli.json("ledger", "--dir", folder, "--all")["activity"][-2:]
    assert "caf\N{REPLACEMENT CHARACTER}s" in proposal["text"]
    assert "until 9999-12-31" in admission["text"]
    assert cli.json("vote", "list", "--dir", folder)["proposals"] == []


def test_an_anchor_who_also_subscribes_gets_both_parts(cli, deployed):
    folder = "--dir", deployed()
    cli.json("escrow", "open", *folder)
    for anchor in (SPONSOR, LENDER):
        cli.json("agent", "admit", anchor, *folder)
    cli.json("escrow", "subscribe", "--shares", 4_500_000, "--as", SPONSOR, *folder)
    cli.json("advance", "--days", 30, *folder)
    for token in ("shares", "notes"):
        cli.json("escrow", "commit", "--token", token, *folder)
    cli.json("escrow", "close", *folder)
    [sponsor] = cli.json("ledger", "--holder", SPONSOR, *folder)["holders"]
    assert (sponsor["shares"], sponsor["invested"]) == ("90000", "9000000.00")
