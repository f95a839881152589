"""What a component is made of: ports, quantities, equations and limits. See docs/components.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, TypeVar

from exergon.equations.algebra import Term
from exergon.equations.relations import Equation, Guess, Limit
from exergon.errors import InputError, unknown
from exergon.flowsheet.streams import EnergyStream, Quantity, Stream
from exergon.measures import ANY, Measure, Range

if TYPE_CHECKING:
    from exergon.equations.tape import Solution

_Method = TypeVar("_Method", bound=Callable[..., Term | None])
_Type = TypeVar("_Type", bound="type[Component]")

MAIN = "main"


@dataclass(frozen=True)
class Port:
    """Where streams attach. A material inlet and outlet with the same name are the two ends of one passage."""

    direction: Literal["in", "out"]
    name: str = MAIN
    carries: Literal["material", "power", "heat"] = "material"
    many: bool = False
    optional: bool = False
    passage: str = ""
    """For ports of different names that open into one passage."""


@dataclass(frozen=True)
class Setting:
    """A number that a component takes and that is not solved for. With no default it may be left out."""

    measure: Measure
    allowed: Range = ANY
    default: float | None = None
    doc: str = ""


@dataclass(frozen=True)
class PressureLink:
    """The outlet is at the pressure of the lowest inlet, unless the specifications say otherwise.

    A ``follower`` only ever sets its inlet's pressure, never the outlet's.
    """

    inlets: Sequence[Stream]
    outlet: Stream
    specified: bool = False
    follower: bool = False
    checked: bool = True
    """That the pressure does not rise."""


def quantity(measure: Measure, allowed: Range = ANY) -> Callable[[_Method], _Method]:
    """Mark a method as a quantity: a file can specify it, cost formulas can use it, and results report it.

    The method returns a term, or None where the quantity does not apply.
    """

    def mark(method: _Method) -> _Method:
        method.declared = (measure, allowed, method.__doc__ or "")  # type: ignore[attr-defined]
        return method

    return mark


def passages_of(attached: Mapping[Port, Sequence[Any]], joins: bool) -> list[tuple[list[Any], list[Any]]]:
    """What is attached to the inlets and the outlets of each passage."""
    ends: dict[str, tuple[list[Any], list[Any]]] = {}
    for port, streams in attached.items():
        if port.carries == "material":
            ends.setdefault("" if joins else port.passage or port.name, ([], []))[port.direction == "out"].extend(
                streams
            )
    return list(ends.values())


class Component:
    """The base of all components. Mass balances follow from the ports; a subclass writes the rest."""

    ports: ClassVar[tuple[Port, ...]] = ()
    settings: ClassVar[Mapping[str, Setting]] = {}
    joins: ClassVar[bool] = False
    """All material ports open into one passage."""
    blends: ClassVar[bool] = False
    """Different fluids may enter; the component then writes the equations of the outlet's composition."""
    burns: ClassVar[bool] = False
    saturates: ClassVar[Mapping[str, float]] = {}
    """The vapour quality at each outlet that is saturated unless its stream says otherwise."""
    essential: ClassVar[tuple[str, ...]] = ()
    """The quantities that files normally specify. They are the first suggested when something is missing."""
    design_only: ClassVar[tuple[str, ...]] = ()
    """The quantities whose specifications give way to :meth:`off_design`."""

    def __init__(
        self,
        name: str,
        connected: Mapping[Port, Sequence[Stream | EnergyStream]],
        setting: Mapping[str, Term],
        given: Mapping[str, Term | None],
    ) -> None:
        self.name = name
        self.connected = connected
        self.setting = setting
        self.given = given
        """The quantities that the file specifies, or declares ``free`` (None)."""

    def _at(self, direction: str, name: str | None, material: bool) -> list[Any]:
        return [
            stream
            for port, streams in self.connected.items()
            if port.direction == direction and name in (None, port.name) and (port.carries == "material") == material
            for stream in streams
        ]

    def inlets(self, port: str | None = None) -> list[Stream]:
        return self._at("in", port, material=True)

    def outlets(self, port: str | None = None) -> list[Stream]:
        return self._at("out", port, material=True)

    def energy_in(self, port: str | None = None) -> list[EnergyStream]:
        return self._at("in", port, material=False)

    def energy_out(self, port: str | None = None) -> list[EnergyStream]:
        return self._at("out", port, material=False)

    def passages(self) -> list[tuple[list[Stream], list[Stream]]]:
        """The inlets and outlets of each passage."""
        return passages_of(self.connected, self.joins)

    def equations(self) -> Iterable[Equation]:
        return ()

    def specification(self, name: str, value: Term) -> tuple[Term, Term] | None:
        """The two sides of an equation that gives a quantity its value, where ``quantity = value`` solves badly."""
        return None

    def pressure_links(self) -> Iterable[PressureLink]:
        return ()

    def guesses(self) -> Iterable[Guess]:
        return ()

    def limits(self) -> Iterable[Limit]:
        return ()

    def off_design(self, design: Self, at_design: Callable[[Term], Term]) -> Iterable[Equation]:
        """What takes the place of the ``design_only`` quantities once the component is built.

        ``design`` is this component in the design case, and ``at_design`` gives the value of one of its terms.
        It is called before the quantities are, which may then report what the laws say.
        """
        return ()

    def heat_lost(self) -> Term | float:
        """The W that go to the surroundings without a stream. Their exergy counts as destroyed."""
        return 0.0

    def heat_temperature(self) -> Term | None:
        """The temperature at which the heat of a heat port crosses, where its stream does not give one."""
        return None

    def warnings(self, solution: Solution) -> Iterable[str]:
        """What is doubtful, though possible, in a solved design."""
        return ()

    @classmethod
    def declared_quantities(cls) -> dict[str, tuple[Measure, Range, str]]:
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
        marked = {name: member for name, member in members.items() if hasattr(member, "declared")}
        return {name: member.declared for name, member in marked.items()}

    def quantities(self) -> dict[str, Quantity]:
        declared = self.declared_quantities().items()
        terms = {name: getattr(self, name)() for name, _ in declared}
        return {
            name: Quantity(terms[name], measure, allowed)
            for name, (measure, allowed, _) in declared
            if terms[name] is not None
        }


_TYPES: dict[str, type[Component]] = {}


def register(*names: str) -> Callable[[_Type], _Type]:
    """Make a component available to model files as ``type: <name>``."""

    def add(component: _Type) -> _Type:
        _TYPES.update(dict.fromkeys(names, component))
        return component

    return add


@cache
def _load_plugins() -> None:
    for plugin in entry_points(group="exergon.components"):
        plugin.load()


def component_types() -> Mapping[str, type[Component]]:
    """Exergon's own types, those registered in this process, and those of installed packages."""
    _load_plugins()
    return _TYPES


def component_type(name: str) -> type[Component]:
    key = name if name in _TYPES else name.lower().replace(" ", "_").replace("-", "_")
    if key not in _TYPES and key not in component_types():
        raise InputError(unknown("component type", name, _TYPES))
    return _TYPES[key]
