"""One use of a flowsheet's file in a plant: its entries once they are ``set``, and what its names stand for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from exergon.errors import InputError, KeyPath
from exergon.flowsheet.parts.paths import section_of
from exergon.reading.document import Document, Place


@dataclass(frozen=True)
class Setting:
    """One entry of a ``set``."""

    value: Any
    authors: Sequence[Scope]
    """The files whose parameters and fluids it can name, in the order in which they are asked."""
    path: KeyPath
    """In the plant."""
    place: Place

    def fault(self, message: str) -> InputError:
        return InputError(message, self.path, file=str(self.place.file), line=self.place.line)


@dataclass(frozen=True)
class Word:
    """A text as it is in the end, after the ``parameters`` that stand for it. Those have their names in the plant."""

    text: str
    authors: Sequence[Scope]
    place: Place
    parameters: Sequence[str]


@dataclass(eq=False)
class Scope:
    document: Document
    name: str = ""
    """Empty for the plant itself."""
    outer: Scope | None = None
    is_shipped: bool = False
    settings: dict[KeyPath, Setting] = field(default_factory=dict)
    """Those that are typed into the document."""
    numbers: dict[KeyPath, Setting] = field(default_factory=dict)
    """Those that are bare numbers. They wait until it is known which unit the entry has that they replace."""
    parts: dict[str, Scope] = field(default_factory=dict)

    @property
    def outward(self) -> list[Scope]:
        """This one, and those around it up to the plant."""
        return [self, *self.outer.outward] if self.outer else [self]

    def inward(self) -> Iterator[Scope]:
        """Its parts at all levels, each before those inside it."""
        for part in self.parts.values():
            yield part
            yield from part.inward()

    def full(self, name: str) -> str:
        """The name in the plant."""
        return f"{self.name}.{name}" if self.name else name

    def in_plant(self, path: KeyPath) -> KeyPath:
        """For an entry of a section that goes by names."""
        return (path[0], self.full(path[1]), *path[2:])

    def _setting_over(self, path: KeyPath) -> Setting | None:
        around = (path[:length] for length in range(len(path), 0, -1))
        return next((self.settings[each] for each in around if each in self.settings), None)

    def authors(self, path: KeyPath) -> Sequence[Scope]:
        setting = self._setting_over(path)
        return [*setting.authors, self] if setting else [self]

    def place(self, path: KeyPath) -> Place:
        setting = self._setting_over(path)
        return setting.place if setting else self.document.place_of(path)

    def fault(self, message: str, path: KeyPath) -> InputError:
        file, line = self.place(path)
        return InputError(message, self.in_plant(path), file=str(file), line=line)

    def find(self, section: str, name: str) -> tuple[Scope, str] | None:
        """The file that has an entry of this name, which is this one or a part, and what it is called there."""
        if name in section_of(self.document, section):
            return self, name
        part, _, inner = name.partition(".")
        return self.parts[part].find(section, inner) if part in self.parts else None

    def word(self, path: KeyPath) -> Word:
        """The entry, or if it is a parameter's name then that parameter's text, and so on."""
        scope, passed = self, list[str]()
        while found := first_with("parameters", scope.document.at(path), scope.authors(path)):
            owner, name = found
            if owner.full(name) in passed or ("parameters", name) in owner.numbers:
                break
            passed.append(owner.full(name))
            scope, path = owner, ("parameters", name)
        return Word(scope.document.at(path), scope.authors(path), scope.place(path), passed)


def first_with(section: str, name: str, scopes: Sequence[Scope]) -> tuple[Scope, str] | None:
    return next(filter(None, (scope.find(section, name) for scope in scopes)), None)
