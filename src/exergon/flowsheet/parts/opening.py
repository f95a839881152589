"""Opens the files of a plant's parts, and types into each what is ``set`` for it."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from exergon.errors import ExergonError, InputError, KeyPath, listing, unknown
from exergon.flowsheet.parts.paths import BY_NAME, into_part, parts_of, section_of
from exergon.flowsheet.parts.scope import Scope, Setting, first_with
from exergon.flowsheet.schema import NO, YES, FlowsheetFile, Part
from exergon.kinds.entries import bare_number, path_of
from exergon.kinds.kind import kind_of
from exergon.reading import bundle
from exergon.reading.document import Document, children, read_document
from exergon.reading.inputs import IDENTIFIER, WORD
from exergon.reading.shipped import PARTS, shipped_files
from exergon.reading.validation import validate

MAX_LEVELS = 20
MAX_PARTS = 1000
MAX_ENTRIES = 200_000
"""Of all parts together, each use of a file counted. That is some 10,000 components with their streams."""
_RESERVED = {*FlowsheetFile.model_fields, *Part.model_fields, "design", "parts"}
"""After a part's name, or in its place, each of these would lead somewhere else."""

_Settings = Sequence[tuple[str, Setting]]
"""With the parameter's name or the dotted path of each. The later ones are from further out, and so have their way."""


class Opener:
    def __init__(self, read_before: Mapping[Path, Document]) -> None:
        self._read_before = read_before
        self.files: dict[Path, Document] = {}
        self._parts = 0
        self._entries = 0

    def plant(self, document: Document) -> Scope:
        scope = Scope(document)
        self._open_parts(scope, [])
        return scope

    def _open_parts(self, scope: Scope, settings: _Settings) -> None:
        handed_down = _type_in(scope, settings)
        with _located_in(scope):
            validate(scope.document, FlowsheetFile)
        _check_names(scope)
        for name in parts_of(scope.document):
            _check_keys(scope, name)
            part = scope.parts[name] = self._open(scope, name)
            self._open_parts(part, [*_settings_of(scope, name), *handed_down.get(name, ())])

    def _open(self, outer: Scope, name: str) -> Scope:
        path = ("components", name, "model")
        file, is_shipped = _file_named(outer, path, self._read_before)
        holding = [scope.document.file for scope in reversed(outer.outward)]
        if repeated := [level for level, each in enumerate(holding) if _identity(each) == _identity(file)]:
            circle = " holds ".join(each.name for each in [*holding[repeated[0] :], file])
            raise outer.fault(f"a flowsheet cannot be a part of itself, but {circle}", path)
        if len(holding) > MAX_LEVELS:
            raise outer.fault(f"parts can be nested at most {MAX_LEVELS} deep", path)
        if file not in self.files:
            self.files[file] = self._read_before.get(file) or read_document(file)
        document = self.files[file]
        with document.locating():
            kind = kind_of(document)
        if kind != "flowsheet":
            raise outer.fault(f"a part must be a flowsheet, and {file.name} is a {kind}", path)
        self._parts += 1
        self._entries += _size(document.data)
        if self._parts > MAX_PARTS or self._entries > MAX_ENTRIES:
            limits = f"at most {MAX_PARTS:,} parts, with {MAX_ENTRIES:,} entries in all"
            raise outer.fault(f"a plant can have {limits}; each use of a file counts", path)
        return Scope(document, outer.full(name), outer, is_shipped or outer.is_shipped)


def _size(entry: Any) -> int:
    return 1 + sum(_size(inner) for _, inner in children(entry))


def _identity(file: Path) -> str:
    return file.name if bundle.is_in_memory(file) else os.path.realpath(file)


def _file_named(scope: Scope, path: KeyPath, read_before: Collection[Path]) -> tuple[Path, bool]:
    """Beside the file in which it is written, and whether it is one of the shipped parts."""
    word = scope.word(path)
    name = word.text.replace("\\", "/")
    file = word.place.file.parent / name
    if file in read_before:
        return file, False
    if not bundle.is_file(file) and word.place.line is None and bundle.is_file(Path(name)):
        file = Path(name)  # it was typed on the command line
    if bundle.is_file(file):
        return file, False
    if Path(name).suffix:
        raise scope.fault(f"there is no file {file}", path)
    shipped = shipped_files(PARTS)
    if name not in shipped:
        raise scope.fault(f"{unknown('shipped part', name, shipped)}; a file's name needs its ending", path)
    return shipped[name], True


@contextmanager
def _located_in(scope: Scope) -> Iterator[None]:
    try:
        yield
    except ExergonError as error:
        if not error.file:
            file, error.line = scope.place(error.path)
            error.file = str(file)
        raise


def _check_names(scope: Scope) -> None:
    parts = parts_of(scope.document)
    for name in parts:
        if not IDENTIFIER.fullmatch(name):
            raise scope.fault("a part's name can have only letters, digits and _", ("components", name))
        if name in _RESERVED:
            raise scope.fault(f"'{name}' is a key of files, so give the part another name", ("components", name))
    for section in BY_NAME:
        for name in section_of(scope.document, section):
            first, dot, _ = name.partition(".")
            if dot and first in parts:
                message = f"names that begin with '{first}.' are the part's; to change one, use its 'set'"
                raise scope.fault(message, (section, name))
            if section == "parameters" and not IDENTIFIER.fullmatch(name):
                raise scope.fault("a parameter's name can have only letters, digits and _", (section, name))


def _check_keys(scope: Scope, name: str) -> None:
    for key in scope.document.at(("components", name)):
        if key in Part.model_fields:
            continue
        mend = f"set: {{components.NAME.{key}: ...}}" if key in ("cost", "cost_rate") else f"set: {{{key}: ...}}"
        message = f"a part takes {listing(Part.model_fields)}; for what is inside it, write {mend}"
        raise scope.fault(message, ("components", name, key))


def _settings_of(scope: Scope, part: str) -> _Settings:
    settings = []
    for name, value in (scope.document.at(("components", part, "set")) or {}).items():
        path = ("components", part, "set", name)
        settings.append((name, Setting(value, scope.authors(path), scope.in_plant(path), scope.place(path))))
    return settings


def _type_in(scope: Scope, settings: _Settings) -> dict[str, list[tuple[str, Setting]]]:
    """Those for the file itself. Gives the others, by the part that they are for."""
    handed_down: dict[str, list[tuple[str, Setting]]] = {}
    for name, setting in settings:
        if inside := into_part(name, parts_of(scope.document)):
            part, inner_name = inside
            handed_down.setdefault(part, []).append((inner_name, setting))
            continue
        try:
            _set(scope, path_of(scope.document, name), setting)
        except InputError as error:
            raise setting.fault(f"{error.message} ({scope.document.file.name})") from None
    return handed_down


def _set(scope: Scope, path: KeyPath, setting: Setting) -> None:
    before = scope.document.at(path)
    if path[0] in BY_NAME and isinstance(before, str) and bare_number(path[-1], setting.value) is not None:
        scope.numbers[path] = setting
        return
    if path[0] == "parameters" and len(path) == 2:
        _check_parameter(scope, path[1], setting)
    for earlier in (scope.numbers, scope.settings):
        for replaced in [each for each in earlier if each[: len(path)] == path]:
            del earlier[replaced]
    scope.settings[path] = setting
    scope.document = scope.document.with_entries({path: setting.value})


def _check_parameter(scope: Scope, name: str, setting: Setting) -> None:
    """A misspelt parameter would pass for a word, such as a fluid's name."""
    text, before = setting.value, scope.document.at(("parameters", name))
    if not (isinstance(text, str) and IDENTIFIER.fullmatch(text)) or text.lower() in (*YES, *NO):
        return
    is_known = first_with("parameters", text, setting.authors) or (text != name and scope.find("parameters", text))
    was_a_number = isinstance(before, str) and not WORD.fullmatch(before)
    if not is_known and (was_a_number or text == name):
        raise InputError(unknown("parameter", text, section_of(setting.authors[0].document, "parameters")))
