"""Reads and writes a fuel or product such as ``B3 - B2`` or ``WC + (B2 - B3)``."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from exergon.costing.structure import Group
from exergon.errors import InputError, unknown

_TOKEN = re.compile(r"""\s*(?:(?P<sign>[-+−–()])|"(?P<quoted>[^"]+)"|(?P<word>[^-+−–()"]+))""")
_MAX_DEPTH = 20
_MAX_PIECES = 15
"""A flow's name can hold signs and brackets; it is found whole if they cut it into no more pieces than this."""


def parse_groups(text: str, flows: Collection[str]) -> tuple[Group, ...]:
    """Each outermost bracket is a group of its own, and all the terms outside brackets are one group.

    A bracket after a minus sign, or one with nothing added in it, joins the terms outside.
    """
    groups: list[tuple[list[str], list[str]]] = [([], [])]
    signs, sign, current, wants_term = [1], 1, 0, True
    for token, is_name in _tokens(text, flows):
        if is_name and wants_term:
            groups[current][sign * signs[-1] < 0].append(token)
            wants_term = False
        elif is_name or (token == "(" and not wants_term):
            raise InputError(f"cannot read '{text}': expected + or - before '{token}'")
        elif token == "(":
            if len(signs) == 1 and sign > 0:
                groups.append(([], []))
                current = len(groups) - 1
            signs.append(sign * signs[-1])
            sign = 1
            if len(signs) > _MAX_DEPTH:
                raise InputError(f"brackets can be nested at most {_MAX_DEPTH} deep")
        elif token == ")":
            if wants_term or len(signs) == 1:
                raise InputError(f"cannot read '{text}': unexpected ')'")
            signs.pop()
            current = current if len(signs) > 1 else 0
        else:
            sign = (sign if wants_term else 1) * (1 if token == "+" else -1)
            wants_term = True
    if wants_term or len(signs) > 1:
        raise InputError(f"cannot read '{text}': expected {'a flow' if wants_term else 'a closing bracket'} at the end")
    if any(minus and not plus for plus, minus in groups):
        groups = [([name for plus, _ in groups for name in plus], [name for _, minus in groups for name in minus])]
        if not groups[0][0]:
            raise InputError(f"'{text}' only subtracts; it needs a flow with a plus sign")
    return tuple(Group(tuple(plus), tuple(minus)) for plus, minus in groups if plus)


def _tokens(text: str, flows: Collection[str]) -> list[tuple[str, bool]]:
    pieces = list(_TOKEN.finditer(text.rstrip()))
    if sum(len(piece[0]) for piece in pieces) != len(text.rstrip()):
        raise InputError(f"cannot read '{text}': a quotation mark has no partner")
    tokens: list[tuple[str, bool]] = []
    first = 0
    while first < len(pieces):
        piece = pieces[first]
        if piece["sign"]:
            tokens.append((piece["sign"], False))
            first += 1
            continue
        for last in reversed(range(first, min(first + _MAX_PIECES, len(pieces)))):
            name = piece["quoted"] or text[piece.start() : pieces[last].end()].strip()
            if name in flows:
                break
        else:
            raise InputError(unknown("flow", name, flows))
        tokens.append((name, True))
        first = first + 1 if piece["quoted"] else last + 1
    return tokens


def format_groups(groups: Sequence[Group]) -> str:
    """The text that :func:`parse_groups` reads back as the same costing."""

    def term(name: str) -> str:
        return f'"{name}"' if re.search(r"[-+−–()]", name) else name

    def whole(group: Group) -> str:
        text = " - ".join([" + ".join(map(term, group.plus)), *map(term, group.minus)])
        return f"({text})" if len(groups) > 1 and len(group.flows) > 1 else text

    return " + ".join(map(whole, groups))
