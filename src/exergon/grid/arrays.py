"""Records of arrays that have a row for each item, and a column for each period or one column for all periods."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from exergon.arrays import Indices

_Record = TypeVar("_Record")


def contents(record: Any) -> dict[str, Any]:
    """A dataclass's fields by name. Unlike ``dataclasses.asdict``, this copies nothing."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def during(record: _Record, periods: Indices | slice) -> _Record:
    """A dataclass, with its arrays that have a column for each period cut to these periods."""
    cut = {}
    for name, values in contents(record).items():
        if isinstance(values, np.ndarray) and values.ndim == 2 and values.shape[1] > 1:
            # Unlike an index, take keeps each row in one piece, which makes all later arithmetic quicker.
            cut[name] = values[:, periods] if isinstance(periods, slice) else values.take(periods, axis=1)
    return replace(record, **cut)  # type: ignore[type-var]


def put(whole: _Record, periods: Indices | slice, part: _Record) -> None:
    """Writes each array of ``part`` into these periods of the same array of ``whole``."""
    for name, values in contents(part).items():
        getattr(whole, name)[:, periods] = values


def joined(records: Sequence[_Record]) -> _Record:
    """One, with the periods of all of them in their order."""
    arrays = {name: np.hstack([getattr(each, name) for each in records]) for name in contents(records[0])}
    return replace(records[0], **arrays)  # type: ignore[type-var]


def give_back_memory() -> None:
    """GNU's C library keeps what a batch's many arrays have freed, in pieces too small for the ledger's few."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
