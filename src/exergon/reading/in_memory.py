"""A model, a study or a table that is given as Python data.

Each becomes a file that exists only in memory. So it meets the same readers, checks and messages as one on disk, and
travels to a study's workers in the same way.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from exergon.errors import InputError, KeyPath
from exergon.reading.bundle import IN_MEMORY
from exergon.reading.tables.frames import frame_as_file
from exergon.reading.yaml_text import MAX_DEPTH, MAX_ENTRIES

_TABLE_KEYS = ("file", "table", "use")


@dataclass
class InMemory:
    """Gathers the ``files``, by the names that entries then call them."""

    files: dict[str, bytes] = field(default_factory=dict)
    _entries: int = 0

    def file_of(self, data: Mapping[str, Any], name: str, path: KeyPath = ()) -> Path:
        """For a mapping with the keys of a model's or a study's file."""
        entries = {str(key): self.entry(value, (*path, str(key))) for key, value in data.items()}
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        return Path(self._add(name, yaml.dump(entries, Dumper=dumper, sort_keys=False).encode()))

    def changes(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Single values stay as they are."""
        return {
            name: self.entry(value, tuple(name.split(".")))
            if np.iterable(value) and not isinstance(value, str)
            else value
            for name, value in changes.items()
        }

    def entry(self, value: Any, path: KeyPath) -> Any:
        """As a file would have it: text, a list, a mapping or None."""
        self._entries += 1
        if len(path) > MAX_DEPTH or self._entries > MAX_ENTRIES:
            limits = f"at most {MAX_ENTRIES:,} entries, nested at most {MAX_DEPTH} deep"
            raise InputError(f"a model can have {limits}; give long series in a DataFrame", path[:3])
        if _is_of_pandas(value, "DataFrame"):
            return self._table(value, path)
        if _is_of_pandas(value, "Series"):
            return self._series(value, path)
        if isinstance(value, Mapping):
            return self._mapping(value, path)
        if isinstance(value, str | bytes) or not np.iterable(value):
            return None if value is None else str(value)
        return [self.entry(item, (*path, str(number))) for number, item in enumerate(value)]

    def _mapping(self, mapping: Mapping[Any, Any], path: KeyPath) -> Any:
        if path[-1] == "model" and "kind" in mapping:
            return str(self.file_of(mapping, ".".join(path), path))
        entries = {str(key): value for key, value in mapping.items()}
        timed = self._series(entries.pop("values"), path) if _has_times(entries.get("values")) else {}
        return {**timed, **{key: self.entry(value, (*path, key)) for key, value in entries.items()}}

    def _series(self, series: Any, path: KeyPath) -> Any:
        if path[-1] in _TABLE_KEYS:
            return self._table(series.to_frame(), path)
        if _has_times(series):
            return {"file": self._table(series.to_frame("values"), (*path, "file")), "column": "values"}
        is_by_name = path[-1] != "values" and all(isinstance(label, str) for label in series.index)
        return self.entry(series.to_dict() if is_by_name else series.tolist(), path)

    def _table(self, frame: Any, path: KeyPath) -> str:
        if path[-1] not in _TABLE_KEYS and "parameters" not in path and len(path) > 1:
            raise InputError("a DataFrame goes under 'file', as in {'file': frame, 'column': 'load'}", path)
        try:
            return self._add(".".join(path), frame_as_file(frame))
        except InputError as error:
            raise InputError(error.message, path) from None

    def _add(self, name: str, data: bytes) -> str:
        name = name.replace("/", " ").replace("\\", " ") + IN_MEMORY
        self.files[name] = data
        return name


def _is_of_pandas(value: Any, kind: str) -> bool:
    """Without importing it, which a model that has no such value should not wait for."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _has_times(value: Any) -> bool:
    return _is_of_pandas(value, "Series") and value.index.inferred_type in ("datetime64", "datetime", "date", "period")
