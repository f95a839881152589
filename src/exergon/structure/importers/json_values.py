"""Values in another tool's JSON, with errors that name their place."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from exergon.errors import InputError, KeyPath


def object_at(data: Any, path: KeyPath) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError("expected an object here", path)
    return data


def number_in(entry: Mapping[str, Any], key: str, path: KeyPath) -> float:
    """NaN where there is none."""
    value = entry.get(key)
    if value is None:
        return math.nan
    try:
        if not isinstance(value, bool) and not math.isinf(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"'{str(value)[:40]}' is not a number", (*path, key))


def flag_in(entry: Mapping[str, Any], key: str, path: KeyPath) -> bool:
    word = str(entry.get(key)).strip().lower()
    if word not in ("true", "1", "false", "0", "none"):
        raise InputError("this is true or false", (*path, key))
    return word in ("true", "1")
