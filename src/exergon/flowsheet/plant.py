"""A compiled flowsheet: numbers in, a ledger and physical results out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from exergon.arrays import Array
from exergon.costing.ledger import Ledger
from exergon.costing.outcome import Basis, Outcome
from exergon.costing.structure import Structure
from exergon.equations.algebra import Term, as_term, parts
from exergon.equations.ordering import Incidence
from exergon.equations.tape import Solution
from exergon.errors import ImpossibleDesign, InputError, NoSolution
from exergon.flowsheet import tables
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.assembly.defaults import default_equations
from exergon.flowsheet.checks.boundary import Boundary
from exergon.flowsheet.checks.parting import Partings
from exergon.flowsheet.checks.ranges import Ranges
from exergon.flowsheet.description import Description
from exergon.flowsheet.fluids import assign_media
from exergon.flowsheet.purpose import Intent, Purposes, StreamState
from exergon.flowsheet.refusals.freedom import check_freedom
from exergon.flowsheet.solver import Solver
from exergon.flowsheet.streams import Stream
from exergon.flowsheet.topology import Topology
from exergon.measures import POWER
from exergon.result import Metric
from exergon.thermo.dead_state import DeadState
from exergon.thermo.exergy import carnot_factor
from exergon.thermo.limits import PropertyError

_CONSERVED_WITHIN = 1e-6


def _assemble(description: Description, topology: Topology) -> tuple[Assembly, Incidence]:
    media = assign_media(topology, description.streams)
    assembly = Assembly(description, topology, media)
    incidence = Incidence(assembly.equations, assembly.unknowns())
    free = set(incidence.free())
    if saturated := [name for name in assembly.doubtful if assembly.material[name].pressure in free]:
        assembly = Assembly(description, topology, media, saturated)
        incidence = Incidence(assembly.equations, assembly.unknowns())
    check_freedom(assembly, incidence)
    return assembly, incidence


class Plant:
    def __init__(self, description: Description, topology: Topology, intent: Intent) -> None:
        self.assembly, incidence = _assemble(description, topology)
        self.solver = Solver(self.assembly, incidence)
        self._purposes = Purposes(self.assembly, intent)
        components, circuits = self.assembly.components, topology.circuits()
        self._blending = {
            name for name, c in components.items() if c.blends and len({s.medium for s in c.inlets() + c.outlets()}) > 1
        }
        # Where no composition changes, chemical exergy only passes through, and would dwarf what is converted.
        reacting = {circuits[components[name].outlets()[0].name] for name in self._blending}
        self.chemical = {name for name, circuit in circuits.items() if circuit in reacting}
        """The streams whose chemical exergy counts."""
        self.used = parts(as_term(side) for each in self.assembly.equations for side in (each.left, each.right))
        self.ranges = Ranges(self.assembly, self.used)
        self._defaults = tuple(default_equations(self.assembly.equations))
        self._partings = Partings(self.assembly)
        self._boundary = Boundary(self.assembly, intent)
        self.solver.keep(lost for _, lost in self._boundary.losses)
        self._heat_temperatures = {
            name: self._heat_temperature(name) for name, s in self.assembly.energy.items() if s.carries == "heat"
        }
        self._heating_value = cache(lambda name, higher: self.assembly.material[name].medium.heating_value(higher))
        self._balances = list(self._balance_terms())
        self.solver.keep(rate for _, _, terms in self._balances for _, rate in terms)
        self.solver.keep(t for s in self.assembly.material.values() for t in (s.temperature, *s.medium.constants))

    @property
    def size(self) -> str:
        blocks = [len(block.unknowns) for block in self.solver.blocks]
        return f"{sum(blocks)} equations in {len(blocks)} blocks, the largest of {max(blocks)}"

    def _heat_temperature(self, name: str) -> Term:
        link = self.assembly.topology.links[name]
        ends = [self.assembly.components[end].heat_temperature() for end in (link.source, link.target) if end]
        for temperature in (self.assembly.energy[name].temperature, *ends):
            if temperature is not None:
                return temperature
        raise InputError("give this heat a temperature, which sets its exergy", ("streams", name))

    def _balance_terms(self) -> Iterator[tuple[str, str, Sequence[tuple[int, Term]]]]:
        """What enters less what leaves each component, as (sign, rate)."""
        for name, component in self.assembly.components.items():
            for inlets, outlets in component.passages():
                yield "mass", name, [(1, s.mass_flow) for s in inlets] + [(-1, s.mass_flow) for s in outlets]
            terms: list[tuple[int, Term]] = []
            for sign, side in ((1, component.inlets()), (-1, component.outlets())):
                for s in side:
                    terms.append((sign, s.mass_flow * (s.reacting_enthalpy if name in self._blending else s.enthalpy)))
            terms += [(1, s.rate) for s in component.energy_in()] + [(-1, s.rate) for s in component.energy_out()]
            lost = component.heat_lost()
            yield "energy", name, terms + ([(-1, lost)] if isinstance(lost, Term) else [])

    def outcome(self, solution: Solution, dead_state: DeadState) -> Outcome:
        assembly = self.assembly
        if not any(solution(rate) for _, _, terms in self._balances for _, rate in terms):
            raise InputError(
                "nothing sets the plant's size; give one mass flow, power or heat that is not zero",
                near=("streams",),
            )
        self.ranges.check(solution)
        imbalances = self._imbalances(solution)
        states = {name: self._state(stream, solution, dead_state) for name, stream in assembly.material.items()}
        energy = {name: solution(stream.rate) for name, stream in assembly.energy.items()}
        for name, temperature in self._heat_temperatures.items():
            energy[name] *= carnot_factor(solution(temperature), dead_state.temperature)
        structure, exergy = self._purposes.ledger(states, energy)
        partings = list(self._partings.of(states))
        warnings = (
            *(text for component in assembly.components.values() for text in component.warnings(solution)),
            *self.ranges.warnings(solution),
            *(parting.warning for parting in partings if parting.warning),
            *self._boundary.free_inflows(solution, energy),
            *self._boundary.creation(solution, states, energy, dead_state),
            *self._boundary.empty_products(structure, exergy, dead_state),
            *self._boundary.straddling_products(states, dead_state),
        )
        net_power = assembly.quantities.get(("net_power",))
        return Outcome(
            Ledger(structure, np.array([exergy])),
            partial(self._amount, solution, states, energy),
            lambda component, name: solution.or_nan(
                (assembly.quantities.get(("components", component, name)) or assembly.quantity(name)).term
            ),
            partial(self._product_energy, solution, structure, dead_state),
            self._purposes.group_of,
            {"net_power": Metric(solution(net_power.term), POWER)} if net_power else {},
            tables.builders(assembly, solution, states, dead_state),
            imbalances,
            warnings,
            self.solver.margins(solution),
            tolerance=_CONSERVED_WITHIN + max((parting.made for parting in partings), default=0.0),
            assumptions=(*self._defaults, *self.ranges.assumptions(dead_state)),
        )

    def _imbalances(self, solution: Solution) -> dict[str, tuple[float, str]]:
        """Worked out from the streams alone, so that they also check a user's own component."""
        worst: dict[str, tuple[float, str]] = {}
        for kind, component, terms in self._balances:
            rates = [sign * solution(rate) for sign, rate in terms]
            imbalance = abs(sum(rates)) / max(max(rates), -min(rates), 1e-6 if kind == "mass" else 1.0)
            if not imbalance <= _CONSERVED_WITHIN:
                message = f"its equations do not conserve {kind}: {imbalance:.2%} of what passes is unaccounted for"
                raise NoSolution(message, ("components", component))
            if kind not in worst or imbalance > worst[kind][0]:
                worst[kind] = imbalance, component
        return worst

    def _state(self, stream: Stream, solution: Solution, dead_state: DeadState) -> StreamState:
        values = map(solution, (stream.pressure, stream.state, *stream.medium.constants))
        try:
            exergy = stream.medium.exergy(dead_state, stream.name in self.chemical, *values)
            return StreamState(
                solution(stream.mass_flow), solution(stream.temperature) - dead_state.temperature, exergy
            )
        except PropertyError as fault:
            raise ImpossibleDesign(str(fault), ("streams", stream.name), 10.0) from None

    def _amount(
        self,
        solution: Solution,
        states: dict[str, StreamState],
        energy: dict[str, float],
        name: str,
        basis: Basis,
    ) -> Array:
        if name in energy:
            return np.array([abs(energy[name]) if basis == "exergy" else solution(self.assembly.energy[name].rate)])
        if basis == "amount":
            return np.array([self._moles(self.assembly.material[name], solution)])
        per_kilogram = 1.0 if basis == "mass" else sum(states[name].exergy)
        if basis in ("energy", "hhv"):
            # A stream that does not burn has no energy of its own to price, only exergy.
            per_kilogram = solution(self._heating_value(name, basis == "hhv")) or per_kilogram
        return np.array([states[name].mass_flow * per_kilogram])

    def _moles(self, stream: Stream, solution: Solution) -> float:
        """For a price per Nm³. A liquefied fuel is sold by the gas that it gives."""
        is_gas = stream.is_gas(solution(stream.pressure), solution(stream.state))
        if stream.medium.amount is None or not (is_gas or solution(self._heating_value(stream.name, False))):
            message = f"a price per normal or standard volume is for a gas, and this {stream.medium.name} is none"
            raise InputError(message, ("streams", stream.name, "price"))
        return solution(stream.mass_flow) * solution(stream.medium.amount)

    def _product_energy(self, solution: Solution, structure: Structure, dead_state: DeadState) -> Array:
        """Power, heat, or the enthalpy gained or given up; a stream with no inflow counts from the dead state."""
        stream_of = {flow.name: flow.part_of or flow.name for flow in structure.flows}

        def carried(name: str) -> float:
            if name in self.assembly.energy:
                return solution(self.assembly.energy[name].rate)
            stream = self.assembly.material[name]
            dead = stream.medium.ambient_enthalpy(dead_state)
            of_burning = solution(self._heating_value(name, False)) if name in self.chemical else 0.0
            return solution(stream.mass_flow) * (solution(stream.enthalpy) - solution.or_nan(dead) + of_burning)

        def total(flows: Sequence[str]) -> float:
            return sum(map(carried, dict.fromkeys(stream_of[flow] for flow in flows)))

        return np.array([[abs(total(each.group.plus) - total(each.group.minus))] for each in structure.products])
