"""A model's or a study's entries, and where in its file each stands."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from exergon.errors import ExergonError, InputError, KeyPath, unknown
from exergon.reading import bundle
from exergon.reading.text import read_text
from exergon.reading.yaml_text import parse_yaml

MAX_BYTES = 20 * 2**20


class Place(NamedTuple):
    file: Path
    line: int | None


@dataclass(frozen=True)
class Document:
    file: Path
    data: dict[str, Any]
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    changed: frozenset[KeyPath] = frozenset()
    """Entries that were set from outside the file, and so have no line."""
    origins: tuple[Path, ...] = ()
    """The further files that its entries are from: its parts', or those of another tool's model."""
    given: Mapping[str, bytes] = field(default_factory=dict)
    """The files that it can name which were given as Python data."""
    elsewhere: Mapping[KeyPath, Place] = field(default_factory=dict)
    """Where the entries are written that it has taken from its parts."""
    needed: frozenset[str] = frozenset()
    """The parameters that taking in its parts has used, whether or not an entry still names them."""
    opened: Mapping[Path, Document] = field(default_factory=dict)
    """Its parts' files as they were read, so that every layout of one model is of the same files."""

    def at(self, path: KeyPath) -> Any:
        """The entry at ``path``, or None."""
        entry: Any = self.data
        for key in path:
            if isinstance(entry, list):
                entry = entry[int(key)] if key.isdecimal() and int(key) < len(entry) else None
            else:
                entry = entry.get(key) if isinstance(entry, dict) else None
        return entry

    @contextmanager
    def locating(self, path: KeyPath = ()) -> Iterator[None]:
        """Give the errors raised inside their file and line, and ``path`` if they have none."""
        try:
            yield
        except ExergonError as error:
            if not path:
                self.locate(error)
            elif not error.file:
                error.path = error.path or path
            raise

    def locate(self, error: ExergonError) -> None:
        """Give it its file and line, unless it has them."""
        if not error.file:
            file, error.line = self.place_of(error.path or error.near)
            error.file = str(file)

    def place_of(self, path: KeyPath) -> Place:
        """That of the entry, or of the nearest one around it."""
        while path:
            if path in self.elsewhere:
                return self.elsewhere[path]
            if path in self.changed:
                break
            if path in self.lines:
                return Place(self.file, self.lines[path])
            path = path[:-1]
        return Place(self.file, None)

    def split(self, dotted: str) -> KeyPath:
        """The keys of a dotted path. A key may hold dots itself; only the last two need not exist yet."""
        path: KeyPath = ()
        words = dotted.split(".")
        while words:
            parent = self.at(path)
            count = self._words_in_key(path, words)
            if count == 0:
                if isinstance(parent, dict) and len(path) > 2 and path[-1] == "set":  # its keys are dotted paths
                    return (*path, ".".join(words))
                if isinstance(parent, dict) and len(words) <= (1 if path else 2):
                    return (*path, *words)
                known = parent if isinstance(parent, dict) else ()
                raise InputError(f"cannot set {dotted}: {unknown('entry', words[0], known)}")
            path = (*path, ".".join(words[:count]))
            words = words[count:]
        return path

    def _words_in_key(self, path: KeyPath, words: list[str]) -> int:
        """How many of the first ``words`` make the longest key that there is under ``path``."""
        for count in range(len(words), 0, -1):
            if self.at((*path, ".".join(words[:count]))) is not None:
                return count
        return 0

    def with_entries(self, entries: Mapping[KeyPath, Any]) -> Document:
        """A copy with entries set, or removed where the value is None."""
        changed = replace(self, data=copy.deepcopy(self.data), changed=self.changed | entries.keys())
        for path, value in entries.items():
            if len(path) == 2:
                changed.data.setdefault(path[0], {})
            parent = changed.at(path[:-1])
            key = int(path[-1]) if isinstance(parent, list) else path[-1]
            if value is not None:
                parent[key] = value
            elif changed.at(path) is not None:
                del parent[key]
        return changed


def read_document(file: Path) -> Document:
    data, lines = parse_yaml(read_text(file, MAX_BYTES), str(file))
    if not isinstance(data, dict):
        raise InputError("expected a model or a study, starting with 'format: 1' and a 'kind'", file=str(file))
    return Document(file, data, {} if bundle.is_in_memory(file) else lines, given=bundle.given_now())


def children(entry: Any) -> list[tuple[str, Any]]:
    """What is directly under an entry, by its key or its position."""
    if isinstance(entry, dict):
        return list(entry.items())
    return [(str(position), item) for position, item in enumerate(entry)] if isinstance(entry, list) else []
