"""A chain that is not a development chain: real keys, real cash, and each party on its own.

Anvil with another chain id stands in for it. The test, not Windshare, mints and moves the clock.
"""

import json
import shutil
from decimal import Decimal

ANVILS_FIRST_KEY = "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80"


def test_test_keys_minting_and_time_travel_are_refused(cli, world, sheet, deployed, monkeypatch):
    def refusal(terms, *options):
        return cli.error("deploy", terms, "--dir", world.place / "project", *options)

    terms, issuer = sheet(world.parties()), world.key("issuer")
    world.add("anvil", ANVILS_FIRST_KEY)
    world.add("small", (77).to_bytes(32))
    known = sheet(world.parties() | {"parties.lender": world.web3.eth.accounts[3]})
    assert "test keys are refused" in refusal(terms, *world.target())
    assert "well-known" in refusal(terms, *world.target(), *world.key("anvil"))
    assert "well-known" in refusal(terms, *world.target(), *world.key("small"))
    assert "parties.lender" in refusal(known, *world.target(), *issuer)
    assert "[parties] needs transfer_agent" in refusal(sheet(), *world.target(), *issuer)
    assert "minting" in refusal(terms, "--rpc", world.node.url, *issuer)
    assert "no ERC-20" in refusal(terms, *world.target()[:-1], "0x" + "12" * 20, *issuer)
    with monkeypatch.context() as patch:
        patch.setenv("WINDSHARE_PASSWORD", "wrong")
        assert "password is wrong" in refusal(terms, *world.target(), *issuer)
    assert not (world.place / "project").exists()

    folder = deployed(world.parties(), *world.target(), *issuer)
    for command in ("offering", "settle --simulate", "advance --days 1"):
        assert "refused" in cli.error(*command.split(), "--dir", folder)


def test_a_raise_and_a_settlement_with_every_party_apart(cli, world, deployed, files, books):
    folder = deployed(world.parties(), *world.target(), *world.key("issuer"))
    waterfall = json.loads((folder / "project.json").read_text())["addresses"]["waterfall"]

    def run(who, *arguments, at=folder):
        return cli.json(*arguments, "--dir", at, *world.key(who))

    run("issuer", "escrow", "open")
    for name, cash in ("investor", 1500), ("sponsor", 9_000_000), ("lender", 9_000_000):
        run("transfer_agent", "agent", "admit", world.address[name])
        world.pay(world.address[name], cash)
    run("investor", "escrow", "subscribe", "--shares", 7)
    run("investor", "escrow", "cancel")
    run("investor", "escrow", "subscribe", "--shares", 1000, "--notes", 500)
    assert "open until" in cli.error("escrow", "close", "--dir", folder, *world.key("issuer"))
    world.node.call("evm_mine", 1730000000 + 31 * 86_400)
    run("sponsor", "escrow", "commit", "--token", "shares")
    run("lender", "escrow", "commit", "--token", "notes")
    assert run("issuer", "escrow", "close")["raised"] == "1500.00"
    run("issuer", "withdraw", "--account", world.address["issuer"])
    assert world.cash("issuer") == 18_000_000

    readings, signed = files(181), {}
    assert run("issuer", "settle", *readings)["settled"] == 0
    world.node.call("evm_mine", 1744700000)  # Mid-April 2025, before the cash is overdue
    early = cli.error("settle", *readings, "--dir", folder, *world.key("issuer"))
    assert "needs 3780000.00 and 0.00 has arrived" in early
    world.node.call("evm_mine", 1752000000)  # July 2025
    for name, copy in (
        ("first", readings),
        ("second", files(181, 301, name="x")),
        ("third", readings),
    ):
        own = shutil.copytree(folder, world.place / name)
        signed[name] = "--signatures", world.place / f"{name}-signed.json"
        run(name, "sign", *copy, "--out", signed[name][1], at=own)

    keystore = world.key("first")
    assert "holds no signatures" in cli.error(
        "sign", *readings, "--dir", folder, *keystore, "--out", keystore[1]
    )
    settle = "settle", *readings, "--dir", folder, *world.key("issuer"), *signed["first"]
    world.pay(waterfall, 3_780_000)
    assert "1 of the 2 signatures" in cli.error(*settle)
    assert "one reporter signed readings_hash" in cli.error(*settle, *signed["second"])
    assert cli.json(*settle, *signed["third"])["settled"] == 1
    world.pay(waterfall, 3_822_000 + 10)
    assert cli.json(*settle, *signed["third"])["settled"] == 1

    claimed = run("investor", "claim", "--holder", world.address["investor"])["claimed"]
    assert world.cash("investor") == Decimal(claimed) > 0
    assert [row["orec_revenue"] for row in books(folder, 0)] == [2_700_000, 2_730_000]
