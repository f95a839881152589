"""Reads a flowsheet's own equations, and finds the parameters in them."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.equations.algebra import Given
from exergon.errors import InputError, KeyPath
from exergon.flowsheet.description import Parameter, WrittenEquation
from exergon.reading.expressions import Tree, names_in, parse_comparison
from exergon.reading.expressions.syntax import Literal, leaves
from exergon.reading.inputs import Inputs


def read_equations(inputs: Inputs, paths: Iterable[KeyPath]) -> list[WrittenEquation]:
    equations = []
    for path in paths:
        with inputs.document.locating(path):
            equations.append(_equation(inputs, path))
    return equations


def holds_an_amount(tree: Tree, inputs: Inputs) -> bool:
    """Whether it has a number or a parameter in normal or standard volumes, or in moles."""
    for leaf in leaves(tree):
        if isinstance(leaf, Literal):
            if leaf.unit and leaf.unit.dimension.amount > 0:
                return True
        elif leaf.text in inputs.parameters and inputs.type_of(leaf.text).dimension.amount > 0:
            return True
    return False


def _equation(inputs: Inputs, path: KeyPath) -> WrittenEquation:
    text = inputs.document.at(path)
    comparison = parse_comparison(text, inputs.units)
    if comparison.relation != "=":
        raise InputError("an equation needs '='; limits are a study's constraints")
    parameters = {}
    for name in names_in(comparison.left) + names_in(comparison.right):
        if name in inputs.parameters or name in inputs.words:
            parameters[name] = _parameter(inputs, name)
    by_amount = holds_an_amount(comparison.left, inputs) or holds_an_amount(comparison.right, inputs)
    return WrittenEquation(path, text, comparison, inputs.units, parameters, by_amount)


def _parameter(inputs: Inputs, name: str) -> Parameter:
    if name == "net_power":
        raise InputError("net_power is the plant's own quantity; give the parameter another name")
    its_type = inputs.type_of(name)  # refuses one that is a word
    index = inputs.parameters[name]
    inputs.in_equations.add(index)
    return Parameter(Given(index), its_type)
