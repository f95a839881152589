"""Reads and writes a fuel or product such as ``B3 - B2`` or ``WC + (B2 - B3)``."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from exergon.costing.structure import Group
from exergon.errors import InputError, unknown

_TOKEN = re.compile(r"""\s*(?:(?P<sign>[-+−–()])|"(?P<quoted>[^"]+)"|(?P<word>[^-+−–()"]+))""")
_MAX_DEPTH = 20
_MAX_PIECES = 15
"""A flow's name can hold signs and brackets; it is found whole if they cut it into no more pieces than this."""


@dataclass(frozen=True)
class _Token:
    text: str
    is_flow: bool
    """If not, it is a sign or a bracket."""


@dataclass
class _Terms:
    """A group as it is being read."""

    plus: list[str] = field(default_factory=list)
    minus: list[str] = field(default_factory=list)


def parse_groups(text: str, flows: Collection[str]) -> tuple[Group, ...]:
    """Each outermost bracket is a group of its own, and all the terms outside brackets are one group.

    A bracket after a minus sign, or one with nothing added in it, joins the terms outside.
    """
    groups = _Parser(text).read(_tokens(text, flows))
    if not any(terms.minus and not terms.plus for terms in groups):
        return tuple(Group(tuple(terms.plus), tuple(terms.minus)) for terms in groups if terms.plus)
    plus = tuple(name for terms in groups for name in terms.plus)
    minus = tuple(name for terms in groups for name in terms.minus)
    if not plus:
        raise InputError(f"'{text}' only subtracts; it needs a flow with a plus sign")
    return (Group(plus, minus),)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._outside = _Terms()
        self._groups = [self._outside]
        self._current = self._outside
        self._open_brackets: list[bool] = []
        """For each, whether what is added inside it is subtracted from the whole."""
        self._after_minus = False
        self._wants_term = True

    def read(self, tokens: Sequence[_Token]) -> list[_Terms]:
        for token in tokens:
            if token.is_flow:
                self._add_flow(token.text)
            elif token.text == "(":
                self._open_bracket()
            elif token.text == ")":
                self._close_bracket()
            else:
                self._take_sign(is_minus=token.text != "+")
        if self._wants_term:
            raise self._fault("expected a flow at the end")
        if self._open_brackets:
            raise self._fault("expected a closing bracket at the end")
        return self._groups

    def _fault(self, cause: str) -> InputError:
        return InputError(f"cannot read '{self._text}': {cause}")

    def _next_is_subtracted(self) -> bool:
        bracket_is_subtracted = bool(self._open_brackets) and self._open_brackets[-1]
        return self._after_minus != bracket_is_subtracted

    def _add_flow(self, name: str) -> None:
        if not self._wants_term:
            raise self._fault(f"expected + or - before '{name}'")
        side = self._current.minus if self._next_is_subtracted() else self._current.plus
        side.append(name)
        self._wants_term = False

    def _open_bracket(self) -> None:
        if not self._wants_term:
            raise self._fault("expected + or - before '('")
        if not self._open_brackets and not self._after_minus:
            self._current = _Terms()
            self._groups.append(self._current)
        self._open_brackets.append(self._next_is_subtracted())
        self._after_minus = False
        if len(self._open_brackets) >= _MAX_DEPTH:
            raise InputError(f"brackets can be nested at most {_MAX_DEPTH} deep")

    def _close_bracket(self) -> None:
        if self._wants_term or not self._open_brackets:
            raise self._fault("unexpected ')'")
        self._open_brackets.pop()
        if not self._open_brackets:
            self._current = self._outside

    def _take_sign(self, is_minus: bool) -> None:
        """Signs in a row multiply."""
        follows_a_minus = self._wants_term and self._after_minus
        self._after_minus = is_minus != follows_a_minus
        self._wants_term = True


def _tokens(text: str, flows: Collection[str]) -> list[_Token]:
    pieces = list(_TOKEN.finditer(text.rstrip()))
    if sum(len(piece[0]) for piece in pieces) != len(text.rstrip()):
        raise InputError(f"cannot read '{text}': a quotation mark has no partner")
    tokens = []
    position = 0
    while position < len(pieces):
        if sign := pieces[position]["sign"]:
            tokens.append(_Token(sign, is_flow=False))
            position += 1
        else:
            name, length = _flow_at_start(pieces[position : position + _MAX_PIECES], flows)
            tokens.append(_Token(name, is_flow=True))
            position += length
    return tokens


def _flow_at_start(pieces: Sequence[re.Match[str]], flows: Collection[str]) -> tuple[str, int]:
    """The longest name of a flow that the pieces begin with, and how many of them it takes."""
    first = pieces[0]
    if not first["quoted"]:
        for length in range(len(pieces), 1, -1):
            name = first.string[first.start() : pieces[length - 1].end()].strip()
            if name in flows:
                return name, length
    name = first["quoted"] or first["word"].strip()
    if name not in flows:
        raise InputError(unknown("flow", name, flows))
    return name, 1


def format_groups(groups: Sequence[Group]) -> str:
    """The text that :func:`parse_groups` reads back as the same costing."""

    def term(name: str) -> str:
        return f'"{name}"' if re.search(r"[-+−–()]", name) else name

    def whole(group: Group) -> str:
        text = " - ".join([" + ".join(map(term, group.plus)), *map(term, group.minus)])
        return f"({text})" if len(groups) > 1 and len(group.flows) > 1 else text

    return " + ".join(map(whole, groups))
