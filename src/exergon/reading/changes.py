"""Values that are given outside a file: by ``--set``, from Python or by a study."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from exergon.reading.document import Document
from exergon.reading.expressions import UnitReader
from exergon.reading.expressions.units import currency_code
from exergon.reading.yaml_text import NULLS, parse_yaml

Changes = Mapping[str, Any]
"""By a parameter's name, or a dotted path into the file."""


def entry_value(value: Any) -> Any:
    """A value given outside a file, as the entry that it makes: text, a list, a mapping or None."""
    if isinstance(value, Mapping):
        return {str(key): entry_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(entry_value, value))
    text = "" if value is None else str(value).strip()
    if text in NULLS:
        return None
    is_list_or_mapping = text[0] in "[{"
    return parse_yaml(text)[0] if is_list_or_mapping else text


def as_typed(value: float) -> float:
    """Without the round-off that converting or stepping leaves, so that it equals the number that a user would type."""
    return float(f"{value:.13g}")


def unit_reader(document: Document) -> UnitReader:
    currency = document.data.get("currency") or UnitReader.currency
    parameters = document.data.get("parameters")
    return UnitReader(currency_code(str(currency)), frozenset(parameters if isinstance(parameters, dict) else ()))
