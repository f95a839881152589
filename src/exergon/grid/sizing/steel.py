"""The shipped catalogue: single pre-insulated steel pipes, laid as a pair.

The diameters and heat losses are those of isoplus's pipes with standard insulation, as pandapipes 0.18 lists them among
its standard types. The costs are the line of Persson, Wiechers, Möller and Werner (2019), "Heat Roadmap Europe: Heat
distribution costs", Energy 176, 604–622, as the open tool tamos cites it. It is assumed here that the line's diameter
is the nominal one.
"""

from __future__ import annotations

NAME = "steel"
CURRENCY = "EUR"
SOURCES = "isoplus's standard insulation, and the European costs of Persson and others (2019), not indexed"

FIXED_COST = 212.0
"""EUR for each m of trench."""
COST_PER_DIAMETER = 4464.0
"""EUR for each m of trench and each m of diameter."""

SIZES = {
    20: (21.7, 0.1295),
    25: (27.3, 0.1564),
    32: (36.0, 0.1589),
    40: (41.9, 0.1810),
    50: (53.9, 0.2013),
    65: (69.7, 0.2325),
    80: (82.5, 0.2418),
    100: (107.1, 0.2543),
    125: (132.5, 0.2880),
    150: (160.3, 0.3369),
    200: (210.1, 0.3686),
    250: (263.0, 0.3637),
    300: (312.7, 0.4126),
    350: (344.4, 0.4009),
    400: (393.8, 0.4222),
    450: (444.4, 0.4242),
}
"""By DN: the inner diameter in mm, and U of one pipe in W/(m·K)."""
