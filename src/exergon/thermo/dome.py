"""Boiling states, and those of a fluid in which everything is linear between its saturated liquid and vapour."""

from __future__ import annotations

from typing import NamedTuple

from exergon.rows import Number
from exergon.thermo.states import State, alike


class Along(NamedTuple):
    """The derivatives of a saturated state by the pressure, at a constant quality."""

    temperature: Number
    enthalpy: Number
    entropy: Number
    volume: Number


class Boiling(NamedTuple):
    """A state with the slopes that hold inside the two-phase region, even if it is at the very edge."""

    state: State
    quality: Number
    enthalpy_by_quality: Number
    """At a constant pressure."""
    enthalpy_by_pressure: Number
    """At a constant quality."""


def along(edge: State, enthalpy_by_pressure: Number) -> Along:
    """Of a saturated liquid or vapour, whose line has this slope."""
    return Along(
        edge.temperature_by_pressure + edge.temperature_by_enthalpy * enthalpy_by_pressure,
        enthalpy_by_pressure,
        edge.entropy_by_pressure + edge.entropy_by_enthalpy * enthalpy_by_pressure,
        edge.volume_by_pressure + edge.volume_by_enthalpy * enthalpy_by_pressure,
    )


def along_temperatures(edge: State, temperature_by_pressure: Number) -> Along:
    """The same, from the slope of the line's temperature."""
    return along(edge, (temperature_by_pressure - edge.temperature_by_pressure) / edge.temperature_by_enthalpy)


class Dome(NamedTuple):
    """At one pressure, or at one in each row."""

    liquid: State
    vapour: State
    along_liquid: Along
    along_vapour: Along

    def along(self, quality: Number) -> Along:
        t, h, s, v = self.along_liquid
        other_t, other_h, other_s, other_v = self.along_vapour
        x = quality
        return Along(t + x * (other_t - t), h + x * (other_h - h), s + x * (other_s - s), v + x * (other_v - v))

    def boiling(self, quality: Number) -> Boiling:
        liquid, vapour, along_line = self.liquid, self.vapour, self.along(quality)
        latent_heat = vapour.enthalpy - liquid.enthalpy
        heat = quality * latent_heat
        temperature_by_enthalpy = (vapour.temperature - liquid.temperature) / latent_heat
        entropy_by_enthalpy = (vapour.entropy - liquid.entropy) / latent_heat
        volume_by_enthalpy = (vapour.volume - liquid.volume) / latent_heat
        state = alike(
            liquid.pressure,
            liquid.temperature + heat * temperature_by_enthalpy,
            liquid.enthalpy + heat,
            liquid.entropy + heat * entropy_by_enthalpy,
            liquid.volume + heat * volume_by_enthalpy,
            along_line.temperature - temperature_by_enthalpy * along_line.enthalpy,
            temperature_by_enthalpy,
            along_line.entropy - entropy_by_enthalpy * along_line.enthalpy,
            entropy_by_enthalpy,
            along_line.volume - volume_by_enthalpy * along_line.enthalpy,
            volume_by_enthalpy,
        )
        return Boiling(state, quality, latent_heat, along_line.enthalpy)
