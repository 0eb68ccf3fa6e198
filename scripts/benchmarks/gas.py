"""Gas from receipts, beside a plain ERC-20 on the same node, and the contracts' sizes."""

from ...oracle.chain.keys import Key, investor_key
from ...oracle.chain.node import Message
from ...oracle.holders.votes import delegate
from ...oracle.ledger.index import ledger_of
from ...oracle.offering.escrow import Admission
from ...oracle.project.project import Project, changing
from ...oracle.statements.drafting import Request
from ..cli.output import table
from ..simulation.offering import run_offering
from ..simulation.operation import play_periods
from ..simulation.subscribers import FAR_FUTURE, simulated_subscribers
from ..simulation.wind import SimulatedWind
from .farm import deployed_on_anvil

_HOLDERS = 8
_SIZE_LIMIT = 24_576


def measure(project: Project) -> dict[str, int]:
    """Each holder acts once, so that no figure profits from storage that another has set."""
    run_offering(project, simulated_subscribers(project, _HOLDERS, seed=0))
    a, b, c, d, e, f, g, h = map(investor_key, range(_HOLDERS))
    contracts, wind = project.contracts, SimulatedWind.of(project, None)
    coin, notes = contracts.stablecoin, contracts.tokens["notes"]

    def gas(key: Key, message: Message) -> int:
        return project.node.gas_used([project.sender.send(key, message)])[0] or 0

    for key in (g, h):
        gas(key, coin.message("mint", key.address, 10**9))
    for key in (c, d):
        delegate(project, key, key.address)
    newcomer = investor_key(_HOLDERS).address, Admission(FAR_FUTURE, 840, False, 2500)
    used = {
        "Plain ERC-20 transfer between holders": gas(g, coin.message("transfer", h.address, 10**6)),
        "Admit an investor": gas(
            project.agent_key(), contracts.registry.message("admit", *newcomer)
        ),
    }
    play_periods(project, Request(wind, 1))
    used["First transfer after a payout"] = gas(a, notes.message("transfer", b.address, 10**18))
    used["The same, both delegated"] = gas(c, notes.message("transfer", d.address, 10**18))
    used["Claim after 1 period"] = gas(e, notes.message("claim"))
    play_periods(project, Request(wind, 99))
    used["Claim after 100 periods"] = gas(f, notes.message("claim"))
    used["Settle period 100"] = ledger_of(project).settlements()[-1].gas_used
    return used


def main() -> None:
    with deployed_on_anvil("--hardfork", "cancun") as (folder, node), changing(folder) as project:
        used = measure(project)
        codes = {
            n: node.call("eth_getCode", a, "latest") for n, a in project.record.addresses.items()
        }
    plain = next(iter(used.values()))
    rows = [(action, f"{gas:,}", f"{gas / plain:.2f}") for action, gas in used.items()]
    table("Gas used", ("Action", "Gas", "Times the plain transfer"), rows)
    sizes = {name: len(code) // 2 - 1 for name, code in codes.items()}
    rows = [(name, f"{size:,}", f"{size / _SIZE_LIMIT:.0%}") for name, size in sizes.items()]
    table("Deployed code", ("Contract", "Bytes", "Of the limit"), rows)


if __name__ == "__main__":
    main()
