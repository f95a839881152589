"""Expressions that are linear in some of their names: the check that they are, and their factors."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.errors import InputError, OutOfRange, listing
from exergon.reading.expressions.compiler import Expression
from exergon.reading.expressions.syntax import Operation, Tree, names_in

CONSTANT = ""
"""The name whose factor is the constant of a sum."""
_INSTEAD = {
    "max()": "; write a constraint for each argument",
    "min()": "; write a constraint for each argument",
    "abs()": "; write a constraint for each sign",
}


def check_linear(tree: Tree, unknowns: Collection[str], spelt: Callable[[str], str] = str) -> None:
    """``spelt`` gives a name as the user wrote it."""
    if not isinstance(tree, Operation):
        return
    for operand in tree.operands:
        check_linear(operand, unknowns, spelt)
    named = [listing(spelt(name) for name in names_in(operand) if name in unknowns) for operand in tree.operands]
    if tree.operator in ("+", "-", "negate") or not any(named):
        return
    if tree.operator == "*":
        if all(named):
            raise InputError(f"this must be linear, but it multiplies {named[0]} by {named[1]}")
    elif tree.operator == "/":
        if named[1]:
            raise InputError(f"this must be linear, but it divides by {named[1]}; multiply both sides by that")
    else:
        what = "a power" if tree.operator == "**" else f"the {tree.operator.removesuffix('()')}"
        advice = _INSTEAD.get(tree.operator, "")
        raise InputError(f"this must be linear, but it takes {what} of {listing(filter(None, named))}{advice}")


def factors_of(expression: Expression, known: Mapping[str, Any]) -> dict[str, Any]:
    """By each name that is not ``known``, and ``CONSTANT``. What is known can be numbers or arrays."""

    def lookup(name: str) -> Any:
        return known[name] if name in known else _Sum({name: 1.0})

    def apply(function: Callable[..., float], *arguments: Any) -> Any:
        return np.vectorize(function, otypes=[float])(*arguments)

    try:
        with np.errstate(all="ignore"):
            factors = _Sum.of(expression.trace(lookup, apply)).factors
    except (ArithmeticError, ValueError):
        factors = {CONSTANT: np.nan}
    if not all(np.isfinite(factor).all() for factor in factors.values()):
        raise OutOfRange("the expression has no finite value")
    return dict(factors)


@dataclass(frozen=True)
class _Sum:
    """Σ factor · name. ``check_linear`` has seen to it that two are never multiplied."""

    factors: Mapping[str, Any]
    __array_ufunc__ = None  # or NumPy would make an array of sums out of array * sum

    @classmethod
    def of(cls, value: Any) -> _Sum:
        return value if isinstance(value, _Sum) else cls({CONSTANT: value})

    def __add__(self, other: Any) -> _Sum:
        factors = dict(self.factors)
        for name, factor in _Sum.of(other).factors.items():
            factors[name] = factors.get(name, 0.0) + factor
        return _Sum(factors)

    def __mul__(self, number: Any) -> _Sum:
        return _Sum({name: factor * number for name, factor in self.factors.items()})

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> _Sum:
        return _Sum({name: -factor for name, factor in self.factors.items()})

    def __sub__(self, other: Any) -> _Sum:
        difference: _Sum = self + -other
        return difference

    def __rsub__(self, other: Any) -> _Sum:
        difference: _Sum = -self + other
        return difference

    def __truediv__(self, number: Any) -> _Sum:
        quotient: _Sum = self * (1 / number)
        return quotient
