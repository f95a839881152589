"""The file's own equations, with the plant's quantities put in for their names."""

from __future__ import annotations

from collections.abc import Callable

from exergon.equations.algebra import Term, as_term, call
from exergon.equations.relations import Equation
from exergon.errors import ExergonError, InputError
from exergon.flowsheet.assembly.built import DESIGN
from exergon.flowsheet.description import WrittenEquation
from exergon.flowsheet.streams import NORMAL_VOLUME, Quantity
from exergon.reading.expressions import Type, compile_expression

_Lookup = Callable[[str], Quantity]


def equation_of(written: WrittenEquation, quantity: _Lookup) -> Equation:
    """``quantity`` finds one by its dotted name."""
    parameters = written.parameters

    def meant(name: str) -> Quantity:
        return _by_amount(name, quantity) if written.by_amount else quantity(name)

    def type_of(name: str) -> Type:
        return parameters[name].type if name in parameters else Type.of(meant(name).measure)

    def term_of(name: str) -> Term:
        return parameters[name].term if name in parameters else meant(name).term

    try:
        expression = compile_expression(written.comparison, type_of, written.units)
        residual = as_term(expression.trace(term_of, call))
    except ExergonError as error:
        error.path = error.path or written.path
        raise
    if not residual.unknowns:
        raise InputError("this equation names no quantity of the plant", written.path)
    return Equation(f"'{written.text}'", residual, 0.0, path=written.path)


def _by_amount(name: str, quantity: _Lookup) -> Quantity:
    """Beside Nm3/h, a stream's volume_flow is its normal one."""
    as_named = quantity(name)
    owner, _, key = name.rpartition(".")
    if key != "volume_flow" or not owner.removeprefix(DESIGN).startswith("streams."):
        return as_named
    try:
        return quantity(f"{owner}.{NORMAL_VOLUME}")
    except InputError:
        raise InputError(f"a normal or standard volume is for a gas, and {owner} is none") from None
