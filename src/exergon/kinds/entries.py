"""Where a name that is given outside a file leads, and what a bare number means there."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

from exergon.errors import InputError, KeyPath, OutOfRange, unknown
from exergon.kinds.kind import model_kind
from exergon.reading.changes import unit_reader
from exergon.reading.document import Document
from exergon.reading.inputs import Inputs

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def bare_number(name: str, value: Any) -> float | None:
    """The value, if it is a number with no unit."""
    is_number = isinstance(value, (float, Real)) and not isinstance(value, bool)
    is_digits = isinstance(value, str) and _NUMBER.fullmatch(value.strip())
    if not (is_number or is_digits):
        return None
    if not math.isfinite(float(value)):
        raise OutOfRange(f"{name} must be a finite number, not {value}")
    return float(value)


def path_of(document: Document, name: str) -> KeyPath:
    """Where a parameter's name or a dotted path leads."""
    parameters = document.data.get("parameters")
    parameters = parameters if isinstance(parameters, dict) else {}
    if name in parameters:
        return ("parameters", name)
    if "." not in name and name not in model_kind(document).schema.model_fields:
        raise InputError(unknown("parameter", name, parameters))
    return document.split(name)


def declared_units(document: Document, paths: Sequence[KeyPath]) -> dict[KeyPath, str]:
    """Of those entries that are numbers and have one. A new value for any other is judged alone."""
    units: dict[KeyPath, str] = {}
    written = [path for path in paths if isinstance(document.at(path), str)]
    if not written:
        return units
    with suppress(InputError):
        inputs = Inputs(document, document.at(("parameters",)) or {}, unit_reader(document))
        for path in written:
            with suppress(InputError):
                unit = inputs.entries[inputs.add(path, None)].unit
                if unit and unit.label:
                    units[path] = unit.label
    return units
