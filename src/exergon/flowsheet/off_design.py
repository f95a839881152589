"""A plant once it is built: its components follow their laws, which take their sizes from the design case."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from exergon.equations.algebra import Given, Term
from exergon.equations.relations import Equation
from exergon.equations.tape import Solution
from exergon.errors import KeyPath
from exergon.flowsheet.component import Component
from exergon.flowsheet.description import Reader
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.purpose import Intent
from exergon.flowsheet.streams import Quantity
from exergon.measures import Measure, Range

_DESIGN = "design."


@dataclass(frozen=True)
class Output:
    """The quantity that is given its value when the plant is run, and where the file names it."""

    name: str
    path: KeyPath


class OffDesign:
    """The design values come after the file's numbers among the givens, and are counted from the end."""

    def __init__(
        self, design: Plant, intent: Intent, reader: Reader, keep: Collection[str], output: Output | None
    ) -> None:
        self._design = design
        self._reader = reader
        self._keep = keep
        self._output = output
        self._carried: list[Term] = []
        self.laws: list[tuple[str, Equation]] = []
        """With the name of the component that follows each."""
        self._target = self._at_design(design.assembly.quantity(output.name).term) if output else None
        description = replace(design.assembly.description, reader=self, laws=self._laws)
        self.plant = Plant(description, design.assembly.topology, intent)

    def _at_design(self, term: Term) -> Term:
        self._carried.append(term)
        return Given(-len(self._carried))

    def _laws(self, component: Component) -> Iterable[Equation]:
        if component.name in self._keep:
            return ()
        unless = f"name {component.name} under off_design.keep"
        laws = list(component.off_design(self._design.assembly.components[component.name], self._at_design))
        self.laws += [(component.name, law) for law in laws]
        return [replace(law, unless=unless) for law in laws]

    def term(self, path: KeyPath, measure: Measure, allowed: Range) -> Term | None:
        return self._reader.term(path, measure, allowed)

    def equations(self, quantity: Callable[[str], Quantity]) -> Sequence[tuple[KeyPath, str, Term]]:
        def either(name: str) -> Quantity:
            if not name.startswith(_DESIGN):
                return quantity(name)
            designed = self._design.assembly.quantity(name.removeprefix(_DESIGN))
            return replace(designed, term=self._at_design(designed.term))

        found = list(self._reader.equations(either))
        if self._output and self._target is not None:
            name = self._output.name
            found.append((self._output.path, f"the load of {name}", quantity(name).term - self._target))
        return found

    def solve(
        self, design: Solution, designed: Sequence[float], values: Sequence[float], output: float | None = None
    ) -> Solution:
        """At ``values``, for the plant that ``designed`` gave; by steps from the design, which solves it too."""
        carried = [design.or_nan(term) for term in reversed(self._carried)]
        wanted = carried if output is None else [*carried[:-1], output]
        known = self._design.solver.unknowns(design)
        return self.plant.solver.follow(known, [*designed, *carried], [*values, *wanted])

    def warnings(self, solution: Solution) -> list[str]:
        """Those of the components."""
        return [text for each in self.plant.assembly.components.values() for text in each.warnings(solution)]

    def value(self, solution: Solution, name: str) -> float:
        return solution(self.plant.assembly.quantity(name).term)
