"""Which parts a plant is made of and what is left out of it, and the quantities that have names because of that."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from exergon.equations.algebra import Constant
from exergon.errors import KeyPath
from exergon.flowsheet.streams import EnergyStream, Quantity, total_rate
from exergon.measures import AREA, CONDUCTANCE, COST_RATE, MASS_FLOW, MOLAR_FLOW, MONEY, POWER, VOLUME_FLOW, Measure

_AMOUNTS = {each.dimension for each in (POWER, MASS_FLOW, VOLUME_FLOW, MOLAR_FLOW, CONDUCTANCE, AREA, MONEY, COST_RATE)}


def is_an_amount(measure: Measure) -> bool:
    """What is not enabled has none of it. Its other quantities, such as a pinch, are undefined."""
    return measure.dimension in _AMOUNTS


@dataclass(frozen=True)
class PartInPlant:
    model: str
    """As the file writes it."""
    components: Sequence[str]
    """Those that are enabled, at all levels."""
    power_out: Sequence[str]
    """The streams of power that leave it."""
    power_in: Sequence[str]


@dataclass(frozen=True)
class Makeup:
    parts: Mapping[str, PartInPlant] = field(default_factory=dict)
    other_names: Mapping[str, str] = field(default_factory=dict)
    """For each name of a stream that has become one with another, the name that it goes by."""
    absent: Mapping[str, Mapping[str, Measure]] = field(default_factory=dict)
    """What is not enabled, as ``components.NAME``, ``streams.NAME`` or ``products.NAME``, with its quantities."""

    def quantities(
        self, own: Mapping[KeyPath, Quantity], energy: Mapping[str, EnergyStream]
    ) -> Iterator[tuple[str, Quantity]]:
        """By their dotted names, those that an equation can name besides the plant's ``own``."""
        others: dict[str, list[str]] = {}
        for other, name in self.other_names.items():
            others.setdefault(name, []).append(other)
        for path, quantity in own.items():
            if path[0] == "streams":
                yield from ((f"streams.{other}.{path[2]}", quantity) for other in others.get(path[1], ()))
        for owner, measures in self.absent.items():
            for key, measure in measures.items():
                if is_an_amount(measure):
                    yield f"{owner}.{key}", Quantity(Constant(0.0), measure)
        for name, part in self.parts.items():
            leaving, entering = (total_rate(energy[each] for each in side) for side in (part.power_out, part.power_in))
            yield f"parts.{name}.net_power", Quantity(leaving - entering, POWER)
