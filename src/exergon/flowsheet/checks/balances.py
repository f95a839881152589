"""Each component's balances of mass and energy, from its streams alone, so that they also check a user's own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from exergon.equations.algebra import Term
from exergon.equations.tape import Solution
from exergon.errors import InputError, NoSolution
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.component import Component
from exergon.flowsheet.ledger import changes_composition
from exergon.flowsheet.streams import Stream

CONSERVED_WITHIN = 1e-6
"""The share of what a component handles that its balances may be out by."""
_NEGLIGIBLE = {"mass": 1e-6, "energy": 1.0}
"""kg/s and W. An idle component's imbalance is measured against this."""
_IN, _OUT = 1, -1


@dataclass(frozen=True)
class _Balance:
    conserved: str
    component: str
    rates: list[tuple[int, Term]]
    """Each with its sign."""

    def imbalance(self, solution: Solution) -> float:
        """As a share of the largest rate."""
        rates = [sign * solution(rate) for sign, rate in self.rates]
        return abs(sum(rates)) / max(max(rates), -min(rates), _NEGLIGIBLE[self.conserved])


class Balances:
    def __init__(self, assembly: Assembly) -> None:
        self._balances: list[_Balance] = []
        for component in assembly.components.values():
            self._balances += [*_mass_balances(component), _energy_balance(component)]
        self.terms = [rate for balance in self._balances for _, rate in balance.rates]
        """Those that it asks of every solution."""

    def check_size(self, solution: Solution) -> None:
        if not any(map(solution, self.terms)):
            message = "nothing sets the plant's size; give one mass flow, power or heat that is not zero"
            raise InputError(message, near=("streams",))

    def imbalances(self, solution: Solution) -> dict[str, tuple[float, str]]:
        """The largest of mass and of energy, and the component that has each. Raises if one is more than rounding."""
        largest: dict[str, float] = {}
        where: dict[str, str] = {}
        for balance in self._balances:
            conserved, imbalance = balance.conserved, balance.imbalance(solution)
            if not imbalance <= CONSERVED_WITHIN:  # NaN fails too
                lost = f"{imbalance:.2%} of what passes is unaccounted for"
                raise NoSolution(
                    f"its equations do not conserve {conserved}: {lost}", ("components", balance.component)
                )
            if conserved not in largest or imbalance > largest[conserved]:
                largest[conserved] = imbalance
                where[conserved] = balance.component
        return {conserved: (largest[conserved], where[conserved]) for conserved in largest}


def _mass_balances(component: Component) -> Iterator[_Balance]:
    for inlets, outlets in component.passages():
        rates: list[tuple[int, Term]] = [(_IN, stream.mass_flow) for stream in inlets]
        rates += [(_OUT, stream.mass_flow) for stream in outlets]
        yield _Balance("mass", component.name, rates)


def _energy_balance(component: Component) -> _Balance:
    reacts = changes_composition(component)

    def enthalpy_flow(stream: Stream) -> Term:
        return stream.mass_flow * (stream.reacting_enthalpy if reacts else stream.enthalpy)

    rates = [(_IN, enthalpy_flow(stream)) for stream in component.inlets()]
    rates += [(_OUT, enthalpy_flow(stream)) for stream in component.outlets()]
    rates += [(_IN, stream.rate) for stream in component.energy_in()]
    rates += [(_OUT, stream.rate) for stream in component.energy_out()]
    if isinstance(lost := component.heat_lost(), Term):
        rates.append((_OUT, lost))
    return _Balance("energy", component.name, rates)
