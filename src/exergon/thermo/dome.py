"""Boiling states, and those of a fluid in which everything is linear between its saturated liquid and vapour."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exergon.arrays import Array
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


class Dome:
    """At one pressure, or at one in each row."""

    __slots__ = "_latent_heat", "_per_heat", "along_liquid", "along_vapour", "liquid", "vapour"

    def __init__(self, liquid: State, vapour: State, along_liquid: Along, along_vapour: Along) -> None:
        self.liquid, self.vapour = liquid, vapour
        self.along_liquid, self.along_vapour = along_liquid, along_vapour
        self._latent_heat = latent_heat = vapour.enthalpy - liquid.enthalpy
        self._per_heat = (
            (vapour.temperature - liquid.temperature) / latent_heat,
            (vapour.entropy - liquid.entropy) / latent_heat,
            (vapour.volume - liquid.volume) / latent_heat,
        )

    @property
    def numbers(self) -> tuple[Number, ...]:
        return *self.liquid, *self.vapour, *self.along_liquid, *self.along_vapour

    @classmethod
    def of_numbers(cls, numbers: Array) -> Dome:
        states, lines = np.split(numbers, [2 * len(State._fields)])
        liquid, vapour = (State(*each) for each in np.split(states, 2))
        along_liquid, along_vapour = (Along(*each) for each in np.split(lines, 2))
        return cls(liquid, vapour, along_liquid, along_vapour)

    def _along(self, x: Number) -> tuple[Number, Number, Number, Number]:
        t, h, s, v = self.along_liquid
        other_t, other_h, other_s, other_v = self.along_vapour
        return t + x * (other_t - t), h + x * (other_h - h), s + x * (other_s - s), v + x * (other_v - v)

    def along(self, quality: Number) -> Along:
        return Along(*self._along(quality))

    def inside(self, quality: Number) -> State:
        """Below, a prime is a slope along the line of this quality."""
        pressure, t, h, s, v = self.liquid[:5]
        t_prime, h_prime, s_prime, v_prime = self._along(quality)
        t_by_h, s_by_h, v_by_h = self._per_heat
        heat = quality * self._latent_heat
        return alike(
            pressure,
            t + heat * t_by_h,
            h + heat,
            s + heat * s_by_h,
            v + heat * v_by_h,
            t_prime - t_by_h * h_prime,
            t_by_h,
            s_prime - s_by_h * h_prime,
            s_by_h,
            v_prime - v_by_h * h_prime,
            v_by_h,
        )

    def boiling(self, quality: Number) -> Boiling:
        return Boiling(self.inside(quality), quality, self._latent_heat, self.along(quality).enthalpy)
