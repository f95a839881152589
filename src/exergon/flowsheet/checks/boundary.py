"""Says where energy or exergy enters a solved plant unseen, and where a product has none to show."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from exergon.costing.structure import Structure
from exergon.equations.algebra import Term
from exergon.equations.tape import Solution
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.component import Component
from exergon.flowsheet.purpose import Intent, StreamState
from exergon.measures import POWER, TEMPERATURE
from exergon.thermo.dead_state import DeadState

_ROUND_OFF = 1e-6
"""The share of what a component handles that its balances may be out by."""
_MOSTLY = 0.5
_LEAST = 1e-3
"""W"""


class Boundary:
    def __init__(self, assembly: Assembly, intent: Intent) -> None:
        self._assembly = assembly
        self._intent = intent
        links, drawn = assembly.topology.links, assembly.description.streams
        self._undrawn = {name: link for name, link in links.items() if name not in drawn} if intent.priced else {}
        losses = ((component, component.heat_lost()) for component in assembly.components.values())
        self.losses = [(component, lost) for component, lost in losses if isinstance(lost, Term)]
        # The costing refuses a component that makes exergy, but of a group it sees only the sum.
        self._grouped = [assembly.components[member] for members in intent.groups.values() for member in members]

    def free_inflows(self, solution: Solution, energy: Mapping[str, float]) -> Iterator[str]:
        """Through ports that have no stream. ``energy`` has each one's exergy, in the direction of its energy."""
        for name, link in self._undrawn.items():
            if (energy[name] if link.target else -energy[name]) > _LEAST:
                rate = POWER.show(solution(self._assembly.energy[name].rate))
                if link.target:
                    yield (
                        f"{link.target} takes {rate} of {link.carries} that no stream brings, so it is free of charge. "
                        f"Draw a stream with 'to: {name}', and give it a price or a 'from'."
                    )
                else:
                    yield (
                        f"{link.source} gives off {rate} of heat below the ambient temperature into no stream, so that "
                        f"cooling is free of charge. Draw a stream with 'from: {name}', and give it a price or a 'to'."
                    )

    def creation(
        self, solution: Solution, states: Mapping[str, StreamState], energy: Mapping[str, float], dead_state: DeadState
    ) -> Iterator[str]:
        """Heat that passes to or from the surroundings against the temperatures, and exergy that is made."""
        ambient = TEMPERATURE.show(dead_state.temperature)
        for component, term in self.losses:
            lost = solution(term)
            if abs(lost) < _LEAST:
                continue
            inlets, outlets = component.inlets(), component.outlets()
            if not outlets and -lost > _ROUND_OFF * sum(energy[each.name] for each in component.energy_out()):
                yield f"{component.name} gives {POWER.show(-lost)} more than it takes, which comes from nothing."
            above = [states[each.name].above_ambient for each in inlets + outlets]
            passing = sum(abs(solution(each.mass_flow) * solution(each.enthalpy)) for each in inlets)
            if not above or component.burns or abs(lost) < _ROUND_OFF * passing:
                continue
            if lost < 0 < min(above):
                yield (
                    f"{component.name} gains {POWER.show(-lost)} of heat, which cannot come from the surroundings at "
                    f"{ambient}, since they are colder. It is counted as coming from nothing; use a heater."
                )
            elif max(above) < 0 < lost - sum(energy[each.name] for each in component.energy_in()) - _LEAST:
                yield (
                    f"{component.name} loses {POWER.show(lost)} of heat, which cannot go to the surroundings at "
                    f"{ambient}, since they are warmer. That cooling is counted as coming from nothing."
                )
        for component in self._grouped:
            taken, given = _exergies(component, states, energy)
            if given - taken > _ROUND_OFF * (abs(given) + abs(taken)) + _LEAST:
                yield (
                    f"{component.name} makes {POWER.show(given - taken)} of exergy from nothing, which the other "
                    "members of its group hide. Check its specifications."
                )

    def straddling_products(self, states: Mapping[str, StreamState], dead_state: DeadState) -> Iterator[str]:
        """Those whose stream gives up on one side of the ambient temperature most of what it gains on the other."""
        for name, group in self._intent.products.items():
            if len(group.plus) == len(group.minus) == 1 and {*group.flows} <= states.keys():
                supply, back = states[group.plus[0]], states[group.minus[0]]
                crosses = supply.above_ambient * back.above_ambient < 0
                if crosses and _MOSTLY * supply.exergy.thermal < back.exergy.thermal <= supply.exergy.thermal:
                    yield (
                        f"The product {name} goes from {'above' if back.above_ambient > 0 else 'below'} the ambient "
                        f"{TEMPERATURE.show(dead_state.temperature)} to the other side of it, and gains almost no "
                        "exergy. Its unit cost and the exergy efficiency mean little."
                    )

    def empty_products(self, structure: Structure, exergy: Sequence[float], dead_state: DeadState) -> Iterator[str]:
        place = structure.flow_index
        for product in structure.products:
            leaving = sum(exergy[place[name]] for name in product.group.plus)
            entering = sum(exergy[place[name]] for name in product.group.minus)
            if leaving - entering < -_ROUND_OFF * (abs(leaving) + abs(entering)) - _LEAST:
                yield (
                    f"The product {product.name} loses exergy ({POWER.show(leaving - entering)}): the surroundings, at "
                    f"{TEMPERATURE.show(dead_state.temperature)}, could do this without the plant, as when chilled "
                    "water is warmer than the ambient air. Its unit cost and the exergy efficiency mean nothing. "
                    "Check the order of its streams, or choose a dead_state at which it is useful."
                )


def _exergies(component: Component, states: Mapping[str, StreamState], energy: Mapping[str, float]) -> list[float]:
    """The W that enter, and the W that leave."""
    sides = (component.inlets(), component.energy_in()), (component.outlets(), component.energy_out())
    return [
        sum(states[each.name].exergy_rate for each in matter) + sum(energy[each.name] for each in others)
        for matter, others in sides
    ]
