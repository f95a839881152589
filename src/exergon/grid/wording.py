"""Phrases that a grid's messages share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from exergon.arrays import Mask
from exergon.errors import listing

_MOST_NAMES = 6
"""A message that names more of a town's pipes or buildings is no longer read."""


def some_of(names: Iterable[str]) -> str:
    return listing(names, most=_MOST_NAMES)


def named(names: Sequence[str], chosen: Mask) -> str:
    return some_of(names[row] for row in np.flatnonzero(chosen).tolist())


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
