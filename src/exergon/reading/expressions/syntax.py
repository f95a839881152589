"""The grammar of expressions: text in, a tree out.

A unit follows its number and has no spaces outside brackets: in ``20 EUR/MWh * margin`` the unit is
``EUR/MWh`` and ``margin`` is a name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from exergon.errors import InputError
from exergon.measures import Dimension, Unit
from exergon.reading.expressions.marks import DETACHED
from exergon.reading.expressions.units import NAME as _UNIT_NAME
from exergon.reading.expressions.units import UnitReader, check_whole, likely_meant

MAX_LENGTH = 2000
MAX_DEPTH = 40
MAX_OPERATORS = 200

_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NAME = re.compile(r"""[^\W\d]\w*(?:\.(?:\w+|"[^"]*"|'[^']*'))*""")
_EXPONENT = re.compile(r"(?:\^|\*\*)(-?[0-9])(?![\w.])|([23²³])(?![\w.])")
_DEGREE = re.compile(r"[* -]?(K|[°º][CF]|deg[CF])(?![\w.^²])")
_RELATION = re.compile(r"<=|>=|==|=|<|>|≤|≥")
_RELATIONS = {"<": "<=", "≤": "<=", ">": ">=", "≥": ">=", "==": "="}


@dataclass(frozen=True)
class Literal:
    number: float
    unit: Unit | None = None


@dataclass(frozen=True)
class Name:
    text: str


@dataclass(frozen=True)
class Operation:
    """``+ - * / **``, ``negate``, or a function's name."""

    operator: str
    operands: tuple[Tree, ...]


Tree = Literal | Name | Operation


@dataclass(frozen=True)
class Comparison:
    left: Tree
    relation: str
    """``=``, ``<=`` or ``>=``."""
    right: Tree


def parse(text: str, units: UnitReader) -> Tree:
    parser = _Parser(text, units)
    tree = parser.sum()
    parser.expect_end()
    return tree


def parse_comparison(text: str, units: UnitReader) -> Comparison:
    parser = _Parser(text, units)
    left = parser.sum()
    parser.skip_spaces()
    relation = parser.match(_RELATION)
    if relation is None:
        raise parser.fault("expected =, <= or >=")
    right = parser.sum()
    parser.skip_spaces()
    if parser.match(_RELATION):
        raise InputError(f"'{text}' has more than one comparison; write each as an entry of its own")
    parser.expect_end()
    return Comparison(left, _RELATIONS.get(relation[0], relation[0]), right)


def renamed(text: str, units: UnitReader, rename: Callable[[str], str]) -> str:
    """An expression or a comparison, with what ``rename`` gives for each name as it is spelt."""
    parser = _Parser(text, units)
    parser.sum()
    parser.skip_spaces()
    if parser.match(_RELATION):
        parser.sum()
    parser.expect_end()
    for name in reversed(parser.names):
        text = text[: name.start()] + rename(name[0]) + text[name.end() :]
    return text


def parse_unit(text: str, units: UnitReader) -> Unit:
    tree = parse(f"1 {text}", units)
    if not isinstance(tree, Literal) or tree.unit is None:
        raise InputError(f"'{text}' is not a unit")
    return tree.unit


def leaves(tree: Tree) -> Iterator[Literal | Name]:
    if isinstance(tree, Operation):
        for operand in tree.operands:
            yield from leaves(operand)
    else:
        yield tree


def names_in(tree: Tree) -> list[str]:
    return list(dict.fromkeys(leaf.text for leaf in leaves(tree) if isinstance(leaf, Name)))


class _Parser:
    def __init__(self, text: str, units: UnitReader) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"an expression can have at most {MAX_LENGTH:,} characters")
        self.text = text.replace("−", "-").replace("·", "*").replace("×", "*")
        self.units = units
        self.position = 0
        self.depth = 0
        self.operators = 0
        self.names: list[re.Match[str]] = []

    def fault(self, cause: str) -> InputError:
        rest = self.text[self.position :].strip()
        where = f"at '{rest[:20]}'" if rest else "at the end"
        return InputError(f"cannot read '{self.text[:80]}': {cause} {where}")

    def skip_spaces(self) -> None:
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.position)
        if found:
            self.position = found.end()
        return found

    def take(self, *symbols: str, spaces: bool = True) -> str | None:
        if spaces:
            self.skip_spaces()
        for symbol in symbols:
            if self.text.startswith(symbol, self.position):
                self.position += len(symbol)
                return symbol
        return None

    def expect_end(self) -> None:
        self.skip_spaces()
        if re.match(r"[0-9],[0-9]", self.text[max(self.position - 1, 0) :]):
            raise self.fault("use a point as the decimal mark and no thousands separator")
        if self.position < len(self.text):
            raise self.fault("expected an operator")

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise InputError(f"an expression can be nested at most {MAX_DEPTH} deep")

    def operation(self, operator: str, *operands: Tree) -> Operation:
        self.operators += 1
        if self.operators > MAX_OPERATORS:
            raise InputError(f"an expression can have at most {MAX_OPERATORS} operators")
        return Operation(operator, operands)

    def sum(self) -> Tree:
        tree = self.product()
        while operator := self.take("+", "-"):
            tree = self.operation(operator, tree, self.product())
        return tree

    def product(self) -> Tree:
        tree = self.signed()
        while operator := self.take("*", "/"):
            tree = self.operation(operator, tree, self.signed())
        return tree

    def signed(self) -> Tree:
        self.descend()
        sign = self.take("+", "-")
        tree = self.signed() if sign else self.power()
        self.depth -= 1
        if sign != "-":
            return tree
        # -5 degC is five degrees below zero, not the negative of 278.15 K.
        return Literal(-tree.number, tree.unit) if isinstance(tree, Literal) else self.operation("negate", tree)

    def power(self) -> Tree:
        base = self.atom()
        return self.operation("**", base, self.signed()) if self.take("**", "^") else base

    def atom(self) -> Tree:
        if self.take("("):
            tree = self.sum()
            self.close()
            return tree
        if number := self.match(_NUMBER):
            return Literal(float(number[0]), self.unit_after_number())
        name = self.match(_NAME)
        if name is None:
            raise self.fault("expected a number, a name or a bracket")
        if not self.take("(", spaces=False):
            self.names.append(name)
            return Name(re.sub(r"""\.(?:"([^"]*)"|'([^']*)')""", r".\1\2", name[0]))
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        return self.operation(f"{name[0]}()", *arguments)

    def close(self) -> None:
        if not self.take(")"):
            raise self.fault("expected ')'")

    def unit_after_number(self) -> Unit | None:
        self.skip_spaces()
        start = self.position
        word = _UNIT_NAME.match(self.text, start)
        if word is None:
            return None
        unit = self.unit_product(spaces=False)
        if unit is None:
            hint = likely_meant(word[0], self.units.currency)
            raise InputError(f"unknown unit '{word[0]}' in '{self.text[:80]}'{hint}")
        label = self.text[start : self.position]
        check_whole(label)
        return replace(unit, label=label)

    def unit_product(self, spaces: bool) -> Unit | None:
        """As many unit factors as follow; the position stays after the last of them."""
        unit = self.unit_factor()
        while unit is not None:
            mark = self.position
            operator = self.take("*", "/", spaces=spaces)
            if spaces:
                self.skip_spaces()
            factor = self.unit_factor(operator or "") if operator or self.position > mark else None
            if factor is None:
                self.position = mark
                break
            exponent = -1 if operator == "/" else 1
            unit = Unit("", unit.dimension.times(factor.dimension, exponent), unit.factor * factor.factor**exponent)
            if operator == "/" and not factor.dimension.temperature:
                unit = self.per_degree(unit)
        return unit

    def per_degree(self, unit: Unit) -> Unit:
        """The trades print ``kJ/kg·K``, ``W/m² K`` and ``Btu/lb-°F`` with no brackets about the divisor."""
        degree = _DEGREE.match(self.text, self.position)
        divisor = degree and degree[1] not in self.units.parameters and self.units.find(degree[1])
        if not (degree and divisor):
            return unit
        self.position = degree.end()
        return Unit("", unit.dimension.times(divisor.dimension, -1), unit.factor / divisor.factor)

    def unit_factor(self, after: str = "") -> Unit | None:
        start = self.position
        unit = None
        if self.take("(", spaces=False):
            self.descend()
            self.skip_spaces()
            unit = self.unit_product(spaces=True)
            self.depth -= 1
            if not self.take(")"):
                unit = None
        elif word := self.match(_UNIT_NAME):
            unit = self.named_unit(word[0], after)
        if unit is not None and (power := self.match(_EXPONENT)):
            exponent = int(power[1] or power[2].replace("²", "2").replace("³", "3"))
            unit = Unit("", Dimension().times(unit.dimension, exponent), unit.factor**exponent)
        if unit is None or re.match(r"[\w.(]", self.text[self.position : self.position + 1]):
            self.position = start
            return None
        if not 1e-30 < unit.factor < 1e30:
            raise self.fault("the unit is too large or too small")
        return unit

    def named_unit(self, name: str, after: str) -> Unit | None:
        """With the mark that follows, if it is one for this unit: ``a`` is one in ``bar a``, and none in ``kW a``."""
        mark = DETACHED.match(self.text, self.position)
        if mark and (unit := self.units.find(name + mark[0], after)):
            self.position = mark.end()
            return unit
        return self.units.find(name, after)
