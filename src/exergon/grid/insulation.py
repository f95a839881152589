"""The heat that a pipe loses through its insulation and the soil."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array


def conductance(inner: Array, outer: Array, conductivity: Array, depth: Array, soil_conductivity: float) -> Array:
    """U of one pipe in W/(m·K), by steady conduction through a cylinder and from there to the surface:

        1/U = ln(D_out/D_in)/(2π·λ) + ln(4·H/D_out)/(2π·λ_soil)

    ``inner`` and ``outer`` are the insulation's diameters, and ``depth`` H is that of the pipe's axis, all in m.
    Where the depth is NaN, only the insulation counts. The conductivities λ are in W/(m·K).
    """
    of_insulation = np.log(outer / inner) / (2 * math.pi * conductivity)
    of_soil = np.log(4 * depth / outer) / (2 * math.pi * soil_conductivity)
    found: Array = 1 / (of_insulation + np.nan_to_num(of_soil))
    return found
