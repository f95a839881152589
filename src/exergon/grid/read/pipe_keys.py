"""The numbers that a pipe can have, in its own entry or in a catalogue."""

from __future__ import annotations

import math

from exergon.grid.read.number import Number
from exergon.measures import LENGTH, LINEAR_CONDUCTANCE, Range

DIAMETER = Number(LENGTH, Range(0.003, 5.0))
ROUGHNESS = Number(LENGTH, Range(0.0, 0.01), 5e-5, "That of new steel pipe.")
HEAT_LOSS = Number(LINEAR_CONDUCTANCE, Range(0.0, 100.0), 0.0, "None is given, so no heat is lost.")
INSULATION = {
    "insulation_thickness": Number(LENGTH, Range(0.001, 1.0), math.nan),
    "insulation_conductivity": Number(LINEAR_CONDUCTANCE, Range(0.001, 5.0), 0.027, "That of polyurethane foam."),
    "wall_thickness": Number(LENGTH, Range(0.0, 0.2), 0.0, "The insulation begins at the inner diameter."),
}
DEPTH = Number(LENGTH, Range(0.0, 50.0, strict=True), math.nan)
SOIL_CONDUCTIVITY = Number(LINEAR_CONDUCTANCE, Range(0.1, 10.0), 1.5, "That of moist soil.")
