"""Says where a solved plant uses a fluid's model outside its range."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from exergon.equations.algebra import Term
from exergon.equations.tape import Solution
from exergon.errors import InputError, listing
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.media import GasMedium, RealMedium
from exergon.flowsheet.streams import NORMAL_VOLUME, Stream
from exergon.measures import PRESSURE, TEMPERATURE
from exergon.notes import Assumption
from exergon.thermo import gas_range
from exergon.thermo.dead_state import DeadState

_DRY_ABOVE = 500.0
"""K. Water would condense from a warmer gas only at a partial pressure of over 26 bar."""
_WET = 1e-4
"""kg of liquid per kg of gas"""


class Ranges:
    """``used`` has every term that the plant's equations hold."""

    def __init__(self, assembly: Assembly, used: set[Term]) -> None:
        self._streams = assembly.material
        real = [stream for stream in self._streams.values() if isinstance(stream.medium, RealMedium)]
        self._fluids = list(dict.fromkeys(s.medium.fluid for s in real if isinstance(s.medium, RealMedium)))
        self.by_normal_volume = [s for s in self._streams.values() if _is_used(s, NORMAL_VOLUME, used)]
        links = assembly.topology.links
        # Beside its heating value, what a fuel lacks of an ideal gas is nothing.
        self._only_burnt = {
            fuel.name
            for component in assembly.components.values()
            for fuel in (component.inlets("fuel") if component.burns else ())
            if links[fuel.name].source is None and not _is_used(fuel, "volume_flow", used)
        }

    def check(self, solution: Solution) -> None:
        for stream in self.by_normal_volume:
            if not stream.is_gas(solution(stream.pressure), solution(stream.state)):
                where = (
                    f"{PRESSURE.show(solution(stream.pressure))} and {TEMPERATURE.show(solution(stream.temperature))}"
                )
                raise InputError(
                    f"a normal or standard volume is for a gas, but at {where} this {stream.medium.name} is wholly "
                    "or partly liquid; give its mass_flow, or a volume_flow in m3/h",
                    ("streams", stream.name),
                )

    def warnings(self, solution: Solution) -> Iterator[str]:
        doubted: dict[str, list[str]] = defaultdict(list)
        dense: dict[str, float] = {}
        wet = []
        for name, stream in self._streams.items():
            medium, pressure, state = stream.medium, solution(stream.pressure), solution(stream.state)
            if isinstance(medium, RealMedium):
                for words in medium.fluid.doubts(medium.fluid.at_enthalpy(pressure, state)):
                    doubted[words].append(name)
            elif isinstance(medium, GasMedium):
                gas, fractions = medium.gas, tuple(map(solution, medium.constants))
                for words in gas_range.doubts(gas, state, pressure, fractions):
                    doubted[words].append(name)
                if name not in self._only_burnt and not gas_range.is_ideal(gas, state, pressure, fractions):
                    dense[name] = max(map(abs, gas_range.departure(gas, state, pressure, fractions)))
                if state < _DRY_ABOVE and gas.condensed_water(state, pressure, fractions) > _WET:
                    wet.append(name)
        yield from (f"{_subject(names)} {words}." for words, names in doubted.items())
        if dense:
            worst = self._streams[max(dense, key=dense.__getitem__)]
            where = f"{PRESSURE.show(solution(worst.pressure))} and {TEMPERATURE.show(solution(worst.temperature))}"
            yield (
                f"{_subject(list(dense))} is taken as an ideal gas, which at {where} puts volumes, temperatures or "
                f"work out by more than {100 * gas_range.TOLERATED:g} %. {_real_instead(worst)}"
            )
        if wet:
            yield f"Below the dew point: {listing(wet)}. The water is kept as vapour, so its latent heat is left out."

    def assumptions(self, dead_state: DeadState) -> Iterator[Assumption]:
        for fluid in self._fluids:
            low, high = fluid.temperature_range
            if not low <= dead_state.temperature <= high:
                yield Assumption(
                    f"dead state of {fluid.name}",
                    f"extrapolated to {TEMPERATURE.show(dead_state.temperature)}, and not frozen",
                    f"Its data go from {TEMPERATURE.show(low)} to {TEMPERATURE.show(high)}. This adds the same to the "
                    "exergy of each kg of it, so what it gains or loses in a component is exact.",
                )


def _is_used(stream: Stream, quantity: str, used: set[Term]) -> bool:
    if quantity not in stream.quantities:
        return False
    return stream.quantities[quantity].term in used


def _subject(names: list[str]) -> str:
    return f"Stream {names[0]}" if len(names) == 1 else f"Each of the streams {listing(names)}"


def _real_instead(stream: Stream) -> str:
    if any(share.unknowns for share in stream.medium.constants):
        return "A gas that forms in the plant has no real-gas model."
    return f"For a real gas, {stream.medium.how_to_make_real}."
