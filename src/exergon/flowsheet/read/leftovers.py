"""The entries of a file that the plant does without: those of ports that gave way, and of what is not enabled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel

from exergon.errors import InputError, KeyPath, listing
from exergon.flowsheet.assembly.defaults import shared_key
from exergon.flowsheet.makeup import Makeup
from exergon.flowsheet.read.wiring import Wiring
from exergon.flowsheet.schema import FlowsheetFile
from exergon.pricing.schema import Account, Item, Wasted
from exergon.reading.expressions import names_in
from exergon.reading.inputs import Inputs
from exergon.reading.unused import texts_in, words_in

_Section = TypeVar("_Section", bound=BaseModel)
_Wasted = TypeVar("_Wasted", bound=Wasted)
_NAMES = ("type", "from", "to", "fuel", "product", "fluid")
"""The keys whose entries are no numbers, whatever they look like."""


def set_aside(inputs: Inputs, path: KeyPath) -> None:
    """Nobody is warned of what is under ``path``. A plain number there can still be varied, as in other layouts."""
    for place, _ in texts_in(inputs.document.at(path), path):
        inputs.parsed.add(place)
        with suppress(InputError):
            if place[-1] not in _NAMES and not names_in(inputs.tree(place)):
                inputs.add(place, None)


def set_aside_what_is_off(wiring: Wiring, inputs: Inputs) -> None:
    off = wiring.off
    for name in off.components:
        set_aside(inputs, ("components", name))
    for wire in (*off.streams.values(), *off.behind.values()):
        for path in wire.places.values():
            set_aside(inputs, path)
    if off.switches:
        reason = "Matter passes through unchanged. The specifications and costs are left out."
        if off.streams:
            reason += f" Nothing flows in {listing(off.streams)}."
        inputs.notes.assume(shared_key("components", off.switches, "enabled"), "0", reason)


def note_what_has_yielded(wiring: Wiring, inputs: Inputs) -> None:
    keys_by_port = defaultdict(list)
    for path, stream in wiring.yielded.items():
        inputs.parsed.update(place for place, _ in texts_in(inputs.document.at(path), path))
        keys_by_port[".".join(path[:2]), stream].append(path[2])
    for (port, stream), keys in keys_by_port.items():
        inputs.notes.assume(port, f"without its own {listing(keys)}", f"Stream {stream} is joined here.")
    _note_idle_parameters(wiring, inputs)


def _note_idle_parameters(wiring: Wiring, inputs: Inputs) -> None:
    """Those of parts which only a port that gave way has used, or only the part running alone."""
    document = wiring.document
    used: set[str] = set()
    mentioned = set(document.needed)
    for path, text in texts_in(document.data) if document.parts else ():
        mentioned.update(words_in(text))
        if path[0] != "parameters" and path[:3] not in wiring.yielded:
            used.update(words_in(text))
    for name in reversed(inputs.parameters):  # each comes before those that name it
        if name in used:
            used.update(inputs.entries[inputs.parameters[name]].expression.names)
    for name, index in inputs.parameters.items():
        if name in used or not document.holders(name):
            continue
        inputs.shaping.add(index)  # so that a new value is read with the file, and warned of
        setting = document.settings.get(("parameters", name))
        if setting and not document.holders(setting[1]) and name in mentioned:
            inputs.notes.warn(f"{name} is set in vain: only ports use it, and the streams joined there have their way.")


class Narrowing:
    """Takes the names of what is not enabled out of the sections on costs, so that those suit every layout."""

    def __init__(self, wiring: Wiring, makeup: Makeup, inputs: Inputs) -> None:
        self._wiring = wiring
        self._absent = makeup.absent
        self._inputs = inputs

    def file(self, file: FlowsheetFile) -> FlowsheetFile:
        if not (self._absent or self._wiring.document.parts):
            return file
        costing = self._without(file.costing, ("costing",), splitting="components", reference_prices="products")
        economics = self._without(file.economics, ("economics",), sales="products")
        update: dict[str, Any] = {
            "costing": self._without(costing, ("costing",), allocation="components"),
            "economics": economics.model_copy(update={"yearly": dict(self._yearly(economics.yearly))}),
            "accounts": {name: self._account(name, account) for name, account in file.accounts.items()},
        }
        if file.life_cycle:
            of_streams = dict.fromkeys(("purchases", "primary", "downstream"), "streams")
            update["life_cycle"] = self._without(file.life_cycle, ("life_cycle",), prices="products", **of_streams)
        return file.model_copy(update=update)

    def waste(self, entry: _Wasted, path: KeyPath) -> _Wasted:
        return self._without(entry, path, allocation="components")

    def _without(self, section: _Section, path: KeyPath, **sorts: str) -> _Section:
        """``sorts`` says of some keys what the names under them are. A key with none left has its default."""
        update = {}
        for key, sort in sorts.items():
            entry = getattr(section, key)
            if not isinstance(entry, dict | list):
                continue
            if absent := [name for name in entry if f"{sort}.{name}" in self._absent]:
                default = type(section).model_fields[key].default
                update[key] = self._leaving_out(entry, absent, (*path, key)) or default
        return section.model_copy(update=update)

    def _leaving_out(self, entry: Any, names: Iterable[str], path: KeyPath) -> Any:
        left_out = set(names)
        for name in left_out:
            set_aside(self._inputs, (*path, name))
        if isinstance(entry, list):
            return [name for name in entry if name not in left_out]
        return {name: value for name, value in entry.items() if name not in left_out}

    def _yearly(self, costs: Mapping[str, str | Item]) -> Iterator[tuple[str, str | Item]]:
        """One that only what is not enabled causes does not arise."""
        for name, item in costs.items():
            if not (isinstance(item, Item) and item.to):
                yield name, item
            elif payers := self._wiring.running(item.to):
                yield name, item.model_copy(update={"to": payers})

    def _account(self, name: str, account: Account) -> Account:
        """What a part would take from outside may come from inside the plant. Of two names, the outer one counts."""
        path, wiring = ("accounts", name), self._wiring
        account = self._without(account, path, resources="streams", components="components")
        giving_way, seen = [], set()
        for key in account.resources:
            stream = wiring.stream_called(key)
            link = wiring.topology.links.get(stream)
            if stream in seen or (link and not link.may_enter and wiring.document.holders(key)):
                giving_way.append(key)
                self._inputs.notes.assume(f"accounts.{name}.resources.{key}", "not used", f"It is stream {stream}.")
            seen.add(stream)
        resources = self._leaving_out(account.resources, giving_way, (*path, "resources"))
        return account.model_copy(update={"resources": resources})
