"""Reads a flowsheet's own equations, and finds the parameters in them."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.equations.algebra import Given
from exergon.errors import InputError, KeyPath
from exergon.flowsheet.assembly.built import DESIGN
from exergon.flowsheet.description import Parameter, WrittenEquation
from exergon.flowsheet.makeup import Makeup, is_an_amount
from exergon.reading.expressions import Tree, names_in, parse_comparison
from exergon.reading.expressions.syntax import Literal, leaves
from exergon.reading.inputs import Inputs


def read_equations(inputs: Inputs, paths: Iterable[KeyPath], makeup: Makeup) -> list[WrittenEquation]:
    """But for those that specify what is not enabled."""
    equations = []
    for path in paths:
        is_of_a_part_that_is_off = path[0] == "components" and not makeup.parts[path[1]].components
        if is_of_a_part_that_is_off:
            continue
        with inputs.document.locating(path):
            equation = _equation(inputs, path)
        if _specifies_what_is_off(equation, makeup):
            inputs.notes.assume(".".join(path), "not used", f"'{equation.text}' specifies what is not enabled.")
        else:
            equations.append(equation)
    return equations


def _specifies_what_is_off(equation: WrittenEquation, makeup: Makeup) -> bool:
    """It names nothing else; or it names a quantity, such as a pinch, that has no value without the component."""
    names = names_in(equation.comparison.left) + names_in(equation.comparison.right)
    are_absent = []
    for name in set(names) - equation.parameters.keys():
        owner, _, key = name.removeprefix(DESIGN).rpartition(".")
        measure = makeup.absent.get(owner, {}).get(key)
        if measure and not is_an_amount(measure):
            return True
        part = makeup.parts.get(owner.removeprefix("parts."))
        are_absent.append(measure is not None or (part is not None and not part.components))
    return bool(are_absent) and all(are_absent)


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
