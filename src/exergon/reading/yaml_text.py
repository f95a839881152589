"""YAML text as plain dictionaries, lists and text, with the line of every entry.

Every scalar stays text until a schema says what it is. That is why a flow can be called ``NO`` or ``1``, and why
no YAML tag can make an object.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import yaml

from exergon.errors import InputError, KeyPath

MAX_DEPTH = 30
MAX_ENTRIES = 1_000_000
"""Counted with aliases expanded."""

_EVENTS_PER_ENTRY = 3
"""At most: its key, and the start and the end of its value."""

NULLS = ("", "~", "null", "Null", "NULL")


def parse_yaml(text: str, file: str = "") -> tuple[Any, dict[KeyPath, int]]:
    # Text pasted from a web page or a word processor often has spaces that YAML does not take for any.
    text = re.sub("[\u00a0\u2009\u202f]", " ", text)
    builder = _Builder(file)
    try:
        root = builder.compose(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
    except yaml.MarkedYAMLError as error:
        raise _syntax_fault(error, text, file) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", file=file) from None
    return builder.build(root, ()), builder.lines


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    mark = error.problem_mark or error.context_mark
    line = mark.line if mark else 0
    cause = str(error.problem or error.context)
    lines = [*text.split("\n"), ""]
    if re.match(r" *\t", lines[line]):
        cause = "YAML does not allow tabs here; use spaces"
    elif error.context_mark and error.context and error.context_mark.line != line:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    return InputError(f"not valid YAML: {cause}", file=file, line=line + 1)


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
            self.check_size(event, len(open_), count // _EVENTS_PER_ENTRY)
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
                inherited = self.merged(value, at, path, depth) | inherited
                continue
            self.lines[*path, key] = seen[key]
            own[key] = self.build(value, (*path, key), depth)
            if own[key] is None and node.event.flow_style:
                self.check_not_cut_by_comma(key, value, at, path, is_first=len(own) == 1)
        return inherited | own

    def merged(self, value: _Node, at: Any, path: KeyPath, depth: int) -> dict[str, Any]:
        """What ``<<`` brings in. Of several mappings, the first that has a key gives it."""
        parents = value.children if isinstance(value.event, yaml.SequenceStartEvent) else [value]
        inherited: dict[str, Any] = {}
        for parent in parents:
            if not isinstance(parent.event, yaml.MappingStartEvent):
                raise self.fault("'<<' takes an alias of a mapping", at, path)
            inherited = self.build(parent, path, depth) | inherited
        return inherited

    def check_not_cut_by_comma(self, key: str, value: _Node, at: Any, path: KeyPath, is_first: bool) -> None:
        """Inside ``{ }``, what follows a decimal comma or the comma of ``min(a, b)`` becomes a key with no value."""
        if key[:1].isdigit() and not is_first:
            raise self.fault(f"a comma ends the entry before '{key}'; use a point as the decimal mark", at, path)
        if value.event.value == "":
            message = f"'{key}' has no value; inside {{ }}, put quotes round an expression that has a comma"
            raise self.fault(message, at, path)
