"""One set of equations for a flowsheet, with all that is prepared once to solve it, check it and book it."""

from __future__ import annotations

from functools import partial

from exergon.costing.outcome import Outcome
from exergon.equations.ordering import Incidence
from exergon.equations.tape import Solution
from exergon.flowsheet import tables
from exergon.flowsheet.amounts import Amounts
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.assembly.built import AsBuilt
from exergon.flowsheet.assembly.defaults import as_assumptions
from exergon.flowsheet.checks.balances import CONSERVED_WITHIN, Balances
from exergon.flowsheet.checks.boundary import Boundary
from exergon.flowsheet.checks.parting import Partings
from exergon.flowsheet.checks.ranges import Ranges
from exergon.flowsheet.description import Description
from exergon.flowsheet.fluids import assign_media
from exergon.flowsheet.ledger import Books
from exergon.flowsheet.refusals.freedom import check_freedom
from exergon.flowsheet.solver import Solver
from exergon.measures import POWER
from exergon.result import Metric
from exergon.thermo.dead_state import DeadState


class Plant:
    """In its design case, or as it is ``built``."""

    def __init__(self, description: Description, built: AsBuilt | None = None) -> None:
        assembly, incidence = _assemble(description, built)
        self.assembly = assembly
        self.solver = Solver(assembly, incidence)
        self.books = Books(assembly)
        self.ranges = Ranges(assembly, assembly.used)
        self._amounts = Amounts(assembly, self.books.chemical)
        self._balances = Balances(assembly)
        self._boundary = Boundary(assembly)
        self._partings = Partings(assembly)
        self._assumptions = tuple(as_assumptions(assembly.equations))
        self.solver.keep([*self._boundary.terms, *self._balances.terms, *self.books.terms])

    def outcome(self, solution: Solution, dead_state: DeadState) -> Outcome:
        """All that the costing and the result take from one solve."""
        self._balances.check_size(solution)
        self.ranges.check(solution)
        imbalances = self._balances.imbalances(solution)

        exergies = self.books.exergies(solution, dead_state)
        ledger = self.books.ledger(exergies)

        partings = self._partings.of(exergies.streams)
        warnings = (
            *self.component_warnings(solution),
            *self.ranges.warnings(solution),
            *(parting.warning for parting in partings if parting.warning),
            *self._boundary.warnings(solution, exergies, ledger),
        )
        net_power = self.assembly.by_name.get("net_power")
        return Outcome(
            ledger=ledger,
            amount=partial(self._amounts.of_resource, solution, exergies),
            quantity=partial(self._amounts.of_component, solution),
            product_energy=partial(self._amounts.product_energy, solution, ledger.structure, dead_state),
            groups=self.assembly.description.intent.group_of,
            headline={"net_power": Metric(solution(net_power.term), POWER)} if net_power else {},
            builders=tables.builders(self.assembly, solution, exergies.streams, dead_state),
            beside_costs=tables.BESIDE_COSTS,
            imbalances=imbalances,
            warnings=warnings,
            margins=self.solver.margins(solution),
            tolerance=CONSERVED_WITHIN + max((parting.made for parting in partings), default=0.0),
            assumptions=(*self._assumptions, *self.ranges.assumptions(dead_state)),
        )

    def component_warnings(self, solution: Solution) -> list[str]:
        return [text for component in self.assembly.components.values() for text in component.warnings(solution)]


def _assemble(description: Description, built: AsBuilt | None) -> tuple[Assembly, Incidence]:
    """Equations that determine every unknown exactly once. Raises :class:`InputError` if there are none such."""
    media = assign_media(description.topology, description.streams)
    assembly = Assembly(description, media, built)
    incidence = Incidence(assembly.equations, assembly.unknowns())
    # Where nothing else sets a doubtful outlet's pressure, its temperature is meant to.
    free = set(incidence.free())
    if saturated := [name for name in assembly.doubtful if assembly.material[name].pressure in free]:
        assembly = Assembly(description, media, built, saturated)
        incidence = Incidence(assembly.equations, assembly.unknowns())
    check_freedom(assembly, incidence)
    return assembly, incidence
