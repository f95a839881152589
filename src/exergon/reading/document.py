"""A YAML file as plain dictionaries, lists and text, with the line of every entry.

Every scalar stays text until a schema says what it is. That is why a flow can be called ``NO`` or ``1``, and why
no YAML tag can make an object.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from exergon.errors import ExergonError, InputError, KeyPath, unknown
from exergon.reading import bundle
from exergon.reading.text import read_text

MAX_BYTES = 20 * 2**20
MAX_DEPTH = 30
MAX_ENTRIES = 1_000_000
"""Counted with aliases expanded."""

NULLS = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Document:
    file: Path
    data: dict[str, Any]
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    changed: frozenset[KeyPath] = frozenset()
    """Entries that were set from outside the file, and so have no line."""
    origins: tuple[Path, ...] = ()
    """For another tool's model, the files that it was read from."""
    given: Mapping[str, bytes] = field(default_factory=dict)
    """The files that it can name which were given as Python data."""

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
            if not error.file:
                error.path = error.path or path
                if not path:
                    error.file, error.line = str(self.file), self._line(error.path or error.near)
            raise

    def _line(self, path: KeyPath) -> int | None:
        while path and path not in self.changed:
            if path in self.lines:
                return self.lines[path]
            path = path[:-1]
        return None

    def split(self, dotted: str) -> KeyPath:
        """The keys of a dotted path. A key may hold dots itself; only the last two need not exist yet."""
        path: KeyPath = ()
        words = dotted.split(".")
        while words:
            parent = self.at(path)
            counts = (n for n in range(len(words), 0, -1) if self.at((*path, ".".join(words[:n]))) is not None)
            if (count := next(counts, None)) is None:
                if isinstance(parent, dict) and len(words) <= (1 if path else 2):
                    return (*path, *words)
                known = parent if isinstance(parent, dict) else ()
                raise InputError(f"cannot set {dotted}: {unknown('entry', words[0], known)}")
            path, words = (*path, ".".join(words[:count])), words[count:]
        return path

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
    return Document(file, data, {} if file.name.endswith(bundle.IN_MEMORY) else lines, given=bundle.given_now())


def parse_yaml(text: str, file: str = "") -> tuple[Any, dict[KeyPath, int]]:
    # Text pasted from a web page or a word processor often has spaces that YAML does not take for any.
    text = re.sub("[\u00a0\u2009\u202f]", " ", text)
    builder = _Builder(file)
    try:
        root = builder.compose(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line, cause = mark.line if mark else 0, str(error.problem or error.context)
        if re.match(r" *\t", [*text.split("\n"), ""][line]):
            cause = "YAML does not allow tabs here; use spaces"
        elif error.context_mark and error.context and error.context_mark.line != line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        raise InputError(f"not valid YAML: {cause}", file=file, line=line + 1) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", file=file) from None
    return builder.build(root, ()), builder.lines


class _Node(NamedTuple):
    event: Any
    children: list[_Node]
    """A mapping's keys and values in turn."""


class _Builder:
    def __init__(self, file: str) -> None:
        self.file = file
        self.lines: dict[KeyPath, int] = {}
        self.entries = 0

    def fault(self, message: str, event: Any, path: KeyPath = ()) -> InputError:
        return InputError(message, path, file=self.file, line=event.start_mark.line + 1)

    def check_size(self, event: Any, depth: int, entries: int) -> None:
        if depth > MAX_DEPTH:
            raise self.fault(f"entries can be nested at most {MAX_DEPTH} deep", event)
        if entries > MAX_ENTRIES:
            raise self.fault(f"a file can have at most {MAX_ENTRIES:,} entries, with its aliases expanded", event)

    def compose(self, events: Iterable[Any]) -> _Node | None:
        """libyaml's own composer recurses without a limit, so the tree is made here."""
        open_: list[list[_Node]] = [[]]
        anchors: dict[str, _Node] = {}
        for count, event in enumerate(events):
            self.check_size(event, len(open_), count // 3)
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise self.fault(f"no anchor &{event.anchor} comes before this", event)
                open_[-1].append(anchors[event.anchor])
            elif isinstance(event, yaml.NodeEvent):
                open_[-1].append(node := _Node(event, []))
                if event.anchor:
                    anchors[event.anchor] = node
                if isinstance(event, yaml.CollectionStartEvent):
                    open_.append(node.children)
            elif isinstance(event, yaml.CollectionEndEvent):
                open_.pop()
        documents = [node for node in open_[0] if getattr(node.event, "value", True)]
        if len(documents) > 1:
            raise self.fault("a file can hold only one document", documents[1].event)
        return next(iter(documents), None)

    def build(self, node: _Node | None, path: KeyPath, depth: int = 0) -> Any:
        if node is None:
            return None
        event = node.event
        self.entries += 1
        self.check_size(event, depth, self.entries)
        self.lines.setdefault(path, event.start_mark.line + 1)
        if isinstance(event, yaml.ScalarEvent):
            return None if not event.style and event.value in NULLS else event.value.strip()
        if isinstance(event, yaml.SequenceStartEvent):
            return [self.build(item, (*path, str(i)), depth + 1) for i, item in enumerate(node.children)]
        return self.mapping(node, path, depth + 1)

    def mapping(self, node: _Node, path: KeyPath, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        seen: dict[str, int] = {}
        for (at, _), value in zip(node.children[::2], node.children[1::2], strict=True):
            if not isinstance(at, yaml.ScalarEvent):
                raise self.fault("a key must be a name", at, path)
            key = at.value.strip()
            if key in seen:
                raise self.fault(f"'{key}' is given twice, here and on line {seen[key]}", at, path)
            seen[key] = at.start_mark.line + 1 if at.start_mark else 0
            if key == "<<":
                for parent in value.children if isinstance(value.event, yaml.SequenceStartEvent) else [value]:
                    if not isinstance(parent.event, yaml.MappingStartEvent):
                        raise self.fault("'<<' takes an alias of a mapping", at, path)
                    inherited = self.build(parent, path, depth) | inherited
                continue
            self.lines[*path, key] = seen[key]
            own[key] = self.build(value, (*path, key), depth)
            if own[key] is None and node.event.flow_style and key[:1].isdigit() and len(own) > 1:
                raise self.fault(f"a comma ends the entry before '{key}'; use a point as the decimal mark", at, path)
            if own[key] is None and node.event.flow_style and value.event.value == "":
                message = f"'{key}' has no value; inside {{ }}, put quotes round an expression that has a comma"
                raise self.fault(message, at, path)
        return inherited | own
