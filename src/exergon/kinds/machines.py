"""What hubs and grids share of their machines: the weather that they run in, and heat pumps' temperatures."""

from __future__ import annotations

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath
from exergon.kinds.machine_schema import Cop
from exergon.measures import NUMBER, POSITIVE, POSITIVE_FRACTION, TEMPERATURE, Range
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.performance import coefficient_of_performance

ISO_AMBIENT = 288.15
"""K: the 15 °C at which machines are rated."""
WEATHER = Range(173.15, 353.15)
"""K: from −100 to 80 °C, which is wider than any climate."""

_USUAL_CARNOT_EFFICIENCY = 0.45
_USUAL_MOST_COP = 10.0


def read_cop(timeline: Timeline, path: KeyPath, entry: Cop, ambient: Series, supply: Series | None = None) -> Series:
    """The source is at the ambient temperature unless given, and the sink at that of the ``supply`` or the ambient."""
    inputs = timeline.inputs
    if entry.source is None and entry.sink is None and supply is None:
        raise InputError("give the temperature of the source, the sink or both", path)
    source, sink = ambient, supply or ambient
    if entry.source is not None:
        source = timeline.series((*path, "source"), TEMPERATURE, POSITIVE)
    if entry.sink is not None:
        sink = timeline.series((*path, "sink"), TEMPERATURE, POSITIVE)
    quality = inputs.value_or((*path, "carnot_efficiency"), NUMBER, POSITIVE_FRACTION, _USUAL_CARNOT_EFFICIENCY)
    highest = inputs.value_or((*path, "max"), NUMBER, Range(1.0), _USUAL_MOST_COP)
    key = ".".join(path)
    if entry.carnot_efficiency is None:
        inputs.notes.assume(
            f"{key}.carnot_efficiency", f"{_USUAL_CARNOT_EFFICIENCY:g}", "a usual share of Carnot's COP"
        )
    if entry.max is None:
        inputs.notes.assume(f"{key}.max", f"{_USUAL_MOST_COP:g}", "real machines stay below it, however small the lift")

    def cop(values: Values) -> Array:
        cooling = entry.useful == "cooling"
        return coefficient_of_performance(source(values), sink(values), quality(values), highest(values), cooling)

    return cop
