"""A flowsheet as its file describes it. Numbers are places in the file, which a reader turns into terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from exergon.equations.algebra import Term
from exergon.equations.relations import Equation
from exergon.errors import KeyPath
from exergon.flowsheet.component import Component
from exergon.flowsheet.media import Medium
from exergon.flowsheet.streams import Quantity
from exergon.measures import Measure, Range


@dataclass(frozen=True)
class ComponentEntry:
    """``keys`` are the quantities and settings that the file gives."""

    type: str
    keys: Sequence[str] = ()


@dataclass(frozen=True)
class StreamEntry:
    """``source`` and ``target`` are ``component`` or ``component.port``; None at the plant's boundary."""

    source: str | None
    target: str | None
    medium: Medium | None = None
    keys: Mapping[str, KeyPath] = field(default_factory=dict)
    """Where the file gives each specified quantity."""


class Reader(Protocol):
    def term(self, path: KeyPath, measure: Measure, allowed: Range) -> Term | None:
        """The value at ``path``, or None if the file says ``free``."""

    def equations(self, quantity: Callable[[str], Quantity]) -> Sequence[tuple[KeyPath, str, Term]]:
        """The file's own equations, each with its place, its text and the term that it makes zero."""


@dataclass(frozen=True)
class Description:
    components: Mapping[str, ComponentEntry]
    streams: Mapping[str, StreamEntry]
    reader: Reader
    laws: Callable[[Component], Iterable[Equation]] = lambda _: ()
    """Further equations of each component."""
