"""Terms: arithmetic on quantities that are not known yet.

Components write their equations in terms. From them follow, with no more said, which unknowns each equation
holds, its derivatives, and often its explicit solution.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

NUMERIC_FAULTS = (ArithmeticError, ValueError)
"""What a function raises outside its domain."""

_DIFFERENCE_STEP = 1e-5
"""Relative. Functions that iterate are noisy in their ninth digit, which leaves the slopes four."""
_SMALL_ARGUMENT = 1e-2
"""Below this, a step in proportion to the argument may be too small to move the result."""
_UNMOVED = 1e-4
"""The relative change of a result, over that of its argument, below which rounding would spoil a slope."""


class Kind(IntEnum):
    """What an unknown is. Where a solver must guess, it guesses in this order."""

    PRESSURE = 0
    TEMPERATURE = 1
    ENTHALPY = 2
    SHARE = 3
    MASS_FLOW = 4
    POWER = 5

    @property
    def extensive(self) -> bool:
        return self >= Kind.MASS_FLOW

    @property
    def signed(self) -> bool:
        """A negative value is no sign of a fault."""
        return self in (Kind.ENTHALPY, Kind.SHARE)


@dataclass(frozen=True, eq=False)
class Function:
    """``slopes(result, *arguments)`` gives the derivatives; without it they come from finite differences.

    ``inverses[i](result, *arguments)`` is the term for argument ``i``, given the others and the result.
    ``nearby(*arguments)`` is a cheaper function with the same slopes there, for the finite differences.
    """

    value: Callable[..., float]
    slopes: Callable[..., Sequence[float]] | None = None
    inverses: Mapping[int, Callable[..., Term]] = field(default_factory=dict)
    nearby: Callable[..., Callable[..., float]] | None = None

    def __call__(self, *arguments: Term | float) -> Term:
        return Call(self, tuple(map(as_term, arguments)))

    def derivatives(self, result: float, at: Sequence[float], wanted: Iterable[int]) -> Sequence[float]:
        """By each argument. Only those at the ``wanted`` positions are sure to be worked out."""
        return self.slopes(result, *at) if self.slopes else self.differences(result, at, wanted)

    def differences(self, result: float, at: Sequence[float], wanted: Iterable[int]) -> list[float]:
        """The derivatives by the ``wanted`` arguments, and zero for the others."""
        value = self.nearby(*at) if self.nearby else self.value

        def slope(i: int, step: float) -> float:
            moved = list(at)
            try:
                moved[i] = at[i] + step
                return (value(*moved) - result) / step
            except NUMERIC_FAULTS:  # at the very edge of its domain
                moved[i] = at[i] - step
                return (result - value(*moved)) / step

        slopes = [0.0] * len(at)
        for i in wanted:
            size = abs(at[i])
            if size:
                slopes[i] = slope(i, _DIFFERENCE_STEP * size)
            # An argument may be small by nature, or only happen to be near zero. Then the result hardly moved.
            if size < _SMALL_ARGUMENT and abs(slopes[i]) * size <= _UNMOVED * abs(result):
                slopes[i] = slope(i, _DIFFERENCE_STEP * _SMALL_ARGUMENT)
        return slopes


class Term:
    """A quantity in SI units. Supports ``+ - * / **``; use :func:`call` for anything else."""

    unknowns: frozenset[Unknown] = frozenset()

    def __add__(self, other: Term | float) -> Term:
        return ADD(self, other)

    def __radd__(self, other: float) -> Term:
        return self if other == 0 else ADD(other, self)

    def __sub__(self, other: Term | float) -> Term:
        return SUBTRACT(self, other)

    def __rsub__(self, other: float) -> Term:
        return SUBTRACT(other, self)

    def __mul__(self, other: Term | float) -> Term:
        return MULTIPLY(self, other)

    def __rmul__(self, other: float) -> Term:
        return MULTIPLY(other, self)

    def __truediv__(self, other: Term | float) -> Term:
        return DIVIDE(self, other)

    def __rtruediv__(self, other: float) -> Term:
        return DIVIDE(other, self)

    def __neg__(self) -> Term:
        return SUBTRACT(0.0, self)

    def __pow__(self, exponent: Term | float) -> Term:
        return call(_real_power, self, exponent)

    def __bool__(self) -> bool:
        raise TypeError("a term has no value while the equations are being written; branch inside call(function, ...)")


class Constant(Term):
    def __init__(self, value: float) -> None:
        self.value = value


class Given(Term):
    """One of the numbers that are handed to each solve."""

    def __init__(self, index: int) -> None:
        self.index = index


class Unknown(Term):
    """``typical`` is the starting value of last resort."""

    def __init__(self, kind: Kind, label: str, typical: float) -> None:
        self.kind = kind
        self.label = label
        self.typical = typical
        self.unknowns = frozenset([self])


class Call(Term):
    def __init__(self, function: Function, arguments: tuple[Term, ...]) -> None:
        self.function = function
        self.arguments = arguments
        self.unknowns = frozenset().union(*(argument.unknowns for argument in arguments))


def as_term(value: Term | float) -> Term:
    return value if isinstance(value, Term) else Constant(float(value))


def parts(terms: Iterable[Term]) -> set[Term]:
    """These terms, and all that they are made of."""
    found = set(terms)
    waiting = list(found)
    while waiting:
        term = waiting.pop()
        if isinstance(term, Call):
            fresh = set(term.arguments) - found
            found |= fresh
            waiting.extend(fresh)
    return found


def call(function: Callable[..., float], *arguments: Term | float) -> Term:
    """The term for any smooth Python function of numbers, such as ``call(math.log, ratio)``."""
    slopes = _chosen_slopes if function in (min, max) else None
    return Function(function, slopes)(*arguments)


def _chosen_slopes(result: float, *arguments: float) -> list[float]:
    """Of min and max. At a tie, finite differences would find no slope at all."""
    slopes = [0.0] * len(arguments)
    slopes[arguments.index(result)] = 1.0
    return slopes


def total(terms: Sequence[Term]) -> Term:
    """A sum, as a balanced tree so that a long one does not nest deeply."""
    if len(terms) < 2:
        return terms[0] if terms else Constant(0.0)
    half = len(terms) // 2
    return total(terms[:half]) + total(terms[half:])


def _real_power(base: float, exponent: float) -> float:
    result = base**exponent
    if isinstance(result, complex):
        raise ValueError("a negative number has no fractional power")
    return float(result)


# Solving 0·x = 0 gives 0: a stream with no flow passes a component unchanged.
_FACTOR = Function(lambda product, other: product / other if product else 0.0)

ADD = Function(
    operator.add,
    slopes=lambda result, a, b: (1.0, 1.0),
    inverses={0: lambda result, a, b: result - b, 1: lambda result, a, b: result - a},
)
SUBTRACT = Function(
    operator.sub,
    slopes=lambda result, a, b: (1.0, -1.0),
    inverses={0: lambda result, a, b: result + b, 1: lambda result, a, b: a - result},
)
MULTIPLY = Function(
    operator.mul,
    slopes=lambda result, a, b: (b, a),
    inverses={0: lambda result, a, b: _FACTOR(result, b), 1: lambda result, a, b: _FACTOR(result, a)},
)
DIVIDE = Function(
    operator.truediv,
    slopes=lambda result, a, b: (1 / b, -result / b),
    inverses={0: lambda result, a, b: result * b, 1: lambda result, a, b: a / result},
)


def isolate(left: Term, right: Term, unknown: Unknown) -> Term | None:
    """The term that solves ``left = right`` for ``unknown``, if it occurs once and every step can be undone."""
    if unknown in right.unknowns:
        left, right = right, left
    if unknown in right.unknowns:
        return None
    while isinstance(left, Call):
        holding = [i for i, argument in enumerate(left.arguments) if unknown in argument.unknowns]
        if len(holding) != 1 or holding[0] not in left.function.inverses:
            return None
        position = holding[0]
        undo = left.function.inverses[position]
        right = undo(right, *left.arguments)
        left = left.arguments[position]
    return right if left is unknown else None


def is_linear(term: Term, unknowns: frozenset[Unknown]) -> bool:
    if not isinstance(term, Call) or term.unknowns.isdisjoint(unknowns):
        return True
    varies = [not argument.unknowns.isdisjoint(unknowns) for argument in term.arguments]
    if term.function is MULTIPLY:
        keeps_linear = not all(varies)
    elif term.function is DIVIDE:
        keeps_linear = not varies[1]
    else:
        keeps_linear = term.function in (ADD, SUBTRACT)
    return keeps_linear and all(is_linear(argument, unknowns) for argument in term.arguments)


def without_division(left: Term, right: Term) -> tuple[Term, Term]:
    """``a / b = c`` as ``a = c · b``, which stays defined when a trial value makes ``b`` zero."""
    if isinstance(left, Call) and left.function is DIVIDE:
        numerator, denominator = left.arguments
        return numerator, right * denominator
    return left, right
