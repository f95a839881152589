"""Writes a plant and its parts out as one document."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exergon.errors import KeyPath
from exergon.flowsheet.parts.composed import Composed, composed
from exergon.flowsheet.parts.opening import Opener
from exergon.flowsheet.parts.paths import BY_NAME, hand_down, out_of_part, parts_of, section_of
from exergon.flowsheet.parts.ports import Ports
from exergon.flowsheet.parts.rewording import Rewording
from exergon.flowsheet.parts.scope import Scope
from exergon.flowsheet.parts.shared import note_what_gives_way
from exergon.kinds.entries import declared_units
from exergon.kinds.kind import Parts
from exergon.notes import Notes
from exergon.reading.changes import Changes
from exergon.reading.document import Document, Place, children
from exergon.reading.unused import texts_in, words_in


class FlowsheetParts(Parts):
    def expand(self, document: Document) -> Document:
        return _Expansion(document).whole() if parts_of(document) else document

    def hand_down(self, document: Document, changes: Changes) -> tuple[Document, Changes]:
        return hand_down(document, changes)


class _Expansion:
    def __init__(self, document: Document) -> None:
        self._opener = Opener(document.opened)
        self._plant = self._opener.plant(document)
        self._data = copy.deepcopy(document.data)
        self._places: dict[KeyPath, Place] = {}
        self._needed: set[str] = set()
        self._notes = Notes()

    def whole(self) -> Composed:
        plant, parts = self._plant, list(self._plant.inward())
        joins = Ports(plant).joins
        own_metrics = self._data.pop("metrics", None) or {}
        for name in plant.parts:
            self._data["components"][name].pop("set", None)
        for part in parts:
            self._take_in(part)
        for part in reversed(parts):  # a metric can use those before it
            self._take_metrics(part)
        self._section("metrics").update(own_metrics)

        settings = {}
        for part in parts:
            for path, setting in (part.settings | part.numbers).items():
                if path[0] in BY_NAME and len(path) > 1:
                    settings[part.in_plant(path)] = setting.path
        whole = replace(
            composed(plant.document),
            data=self._data,
            origins=(*plant.document.origins, *self._opener.files),
            elsewhere=self._places,
            needed=frozenset(self._needed),
            opened=self._opener.files,
            parts={part.name: self._data["components"][part.name]["model"] for part in parts},
            joins=joins,
            settings=settings,
            notes=self._notes,
        )
        self._write_numbers(whole, parts)
        return whole

    def _section(self, *path: str) -> dict[str, Any]:
        entries = self._data
        for key in path:
            entries[key] = entries.get(key) or {}
            entries = entries[key]
        return entries

    def _put(self, target: KeyPath, entry: Any, part: Scope, path: KeyPath) -> None:
        """What the part has at ``path`` becomes ``entry``, at ``target`` in the plant."""
        self._section(*target[:-1])[target[-1]] = entry
        self._note_places(target, entry, part, path)

    def _note_places(self, target: KeyPath, entry: Any, part: Scope, path: KeyPath) -> None:
        self._places[target] = part.place(path)
        for key, inner in children(entry):
            self._note_places((*target, key), inner, part, (*path, key.removeprefix(part.full(""))))

    def _take_in(self, part: Scope) -> None:
        reworded = Rewording(part, self._needed, self._notes)
        readers: dict[str, Callable[[KeyPath], Any]] = {
            "parameters": reworded.parameter,
            **dict.fromkeys(("fluids", "components", "streams"), reworded.keys),
            "groups": reworded.group,
            "products": part.document.at,
            "assumptions": part.document.at,
        }
        for section, read in readers.items():
            for name in section_of(part.document, section):
                path = (section, name)
                self._put(part.in_plant(path), read(path), part, path)
        self._take_lists(part, reworded)
        self._take_accounts(part, reworded)
        if warnings := part.document.at(("warnings",)):
            self._data["warnings"] = [*(self._data.get("warnings") or ()), *(f"{part.name}: {w}" for w in warnings)]
        note_what_gives_way(part, self._notes)
        self._keep_what_it_needs_alone(part)

    def _take_lists(self, part: Scope, reworded: Rewording) -> None:
        at = part.document.at
        readers: dict[KeyPath, Callable[[KeyPath], str]] = {
            ("equations",): reworded.equation,
            ("off_design", "equations"): reworded.equation,
            ("off_design", "release"): lambda path: out_of_part(part.name, at(path)),
            ("off_design", "keep"): lambda path: part.full(at(path)),
        }
        for section, read in readers.items():
            for position, _ in children(at(section)):
                path = (*section, position)
                self._put(("components", part.name, ".".join(path)), read(path), part, path)

    def _take_accounts(self, part: Scope, reworded: Rewording) -> None:
        """Those of one name are one account. What a file further out says of a resource or a component comes first."""
        for name, account in section_of(part.document, "accounts").items():
            path = ("accounts", name)
            if "unit" not in self._section(*path):
                self._put((*path, "unit"), account["unit"], part, (*path, "unit"))
            for section in ("resources", "components"):
                for key in account.get(section) or ():
                    if part.full(key) not in self._section(*path, section):
                        own = (*path, section, key)
                        self._put((*path, section, part.full(key)), reworded.numbers(own), part, own)

    def _take_metrics(self, part: Scope) -> None:
        reworded = Rewording(part, self._needed, self._notes)
        for name in section_of(part.document, "metrics"):
            path = ("metrics", name)
            text = reworded.metric(path)
            if text is not None and not self._names_a_metric_left_out(part, text):
                self._put(part.in_plant(path), text, part, path)
                continue
            reason = "It needs a figure that only a whole plant has."
            self._notes.assume(f"metrics.{part.full(name)}", "not worked out", reason)

    def _names_a_metric_left_out(self, part: Scope, text: str) -> bool:
        for word in words_in(text):
            is_a_metric = word.startswith(part.full("")) and part.find("metrics", word.removeprefix(part.full("")))
            if is_a_metric and word not in self._section("metrics"):
                return True
        return False

    def _keep_what_it_needs_alone(self, part: Scope) -> None:
        """A parameter that only its dead state or its map uses is no oversight, unless it is set."""
        words = {word for _, text in texts_in(part.document.data) for word in words_in(text)}
        is_set = part.settings.keys() | part.numbers.keys()
        for name in words & section_of(part.document, "parameters").keys():
            if ("parameters", name) not in is_set:
                self._needed.add(part.full(name))

    def _write_numbers(self, whole: Composed, parts: list[Scope]) -> None:
        """A bare number has the unit of the entry that it replaces, as it has on the command line."""
        numbers = {part.in_plant(path): setting for part in parts for path, setting in part.numbers.items()}
        units = declared_units(whole, list(numbers))
        for path, setting in numbers.items():
            text = f"{setting.value} {units.get(path, '')}".strip()
            holder = whole.at(path[:-1])
            if holder is None or isinstance(holder, str):
                raise setting.fault("this cannot be set by itself; set the entry that it is in")
            holder[int(path[-1]) if isinstance(holder, list) else path[-1]] = text
            self._places[path] = setting.place
            if path in units:
                self._notes.assume(".".join(setting.path), text, "A bare number has the unit of what it replaces.")
