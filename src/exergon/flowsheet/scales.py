"""The sizes that components give to their guesses, limits and unknowns. They steer a solve, and move no result."""

# The ``error`` of a Guess. The smallest is used first. A guess that gives none is TYPICAL.
CLOSE = 0
TYPICAL = 1
RIGHT_SIGN = 2
LAST_RESORT = 3

# The ``scale`` of a Limit: a margin that is large in any plant.
LARGE_SHARE = 1.0
LARGE_TEMPERATURE_DIFFERENCE = 100.0
"""K"""
LARGE_PRESSURE_DIFFERENCE = 1e5
"""Pa"""
LARGE_ENTHALPY_DIFFERENCE = 1e6
"""J/kg"""
LARGE_MASS_FLOW = 10.0
"""kg/s"""
LARGE_POWER = 1e6
"""W"""

# The ``typical`` value of an Unknown, from which a solve starts if no guess gives one.
TYPICAL_MASS_FLOW = 1.0
"""kg/s"""
TYPICAL_POWER = 1e5
"""W, which the typical mass flow carries at 100 kJ/kg."""
