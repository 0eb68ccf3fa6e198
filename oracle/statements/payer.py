"""On a test chain, one simulated account pays what the utilities and the market would."""

from ...finance.errors import InputError
from ..chain.keys import role_key
from ..chain.sender import Call
from ..project.project import Project

# The payer starts with this much, so its balance tells what it has paid, even after a crash.
_FLOAT = 2**200
_GAS = 200_000


class SimulatedPayer:
    def __init__(self, project: Project, billed: int) -> None:
        self._project, self.key = project, role_key("payer")
        balance = project.contracts.stablecoin.read("balanceOf", self.key.address)
        self._funded = balance > _FLOAT // 2
        self._prepaid = max(_FLOAT - balance - billed, 0) if self._funded else 0

    @classmethod
    def of(cls, project: Project, billed: int) -> "SimulatedPayer | None":
        """The payer, if the project has one. `billed` is what settled periods have asked of it."""
        return cls(project, billed) if project.simulates_cash else None

    def surplus(self, wanted: int | None) -> int:
        """Cash in the waterfall that came from anyone else: all of it, or the part `wanted`."""
        surplus = max(self._project.contracts.waterfall.read("unassigned") - self._prepaid, 0)
        if wanted and wanted > surplus:
            text = self._project.cash.text
            raise InputError(f"--other-income: only {text(surplus)} has arrived beyond statements")
        return surplus if wanted is None else wanted

    def payment(self, amount: int) -> list[Call]:
        """The calls that pay `amount`, less what was paid ahead. They must then be sent."""
        coin, waterfall = self._project.contracts.stablecoin, self._project.contracts.waterfall
        messages = [] if self._funded else [coin.message("mint", self.key.address, _FLOAT)]
        if (owed := amount - self._prepaid) > 0:
            messages.append(coin.message("transfer", waterfall.address, owed))
        self._funded, self._prepaid = True, max(-owed, 0)
        return [Call(self.key, message, _GAS) for message in messages]
