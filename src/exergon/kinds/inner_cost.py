"""The purchase cost of a machine that a flowsheet describes, where the hub or the grid gives it none of its own."""

from __future__ import annotations

from collections.abc import Callable

from exergon.economics.budget import Lookup
from exergon.errors import InputError, KeyPath
from exergon.kinds.inner import InnerFlowsheet
from exergon.pricing.capital import Capital
from exergon.pricing.purchases import Quote
from exergon.reading.changes import unit_reader
from exergon.reading.document import Document, children
from exergon.reading.inputs import Inputs, Values

_WORD = "flowsheet"
"""``cost: flowsheet`` asks in so many words for what a machine with no ``cost`` has anyway."""


def has_own_cost(inputs: Inputs, cost: object) -> bool:
    """Whether the entry ``cost`` of a machine is a formula or a correlation."""
    return cost is not None and (cost != _WORD or _WORD in inputs.parameters)


def read_inner_cost(
    inputs: Inputs, path: KeyPath, inner: InnerFlowsheet | None, rated: Callable[[Values], float]
) -> InnerCost | None:
    """``path`` is the machine's. ``rated`` gives the capacity of the flowsheet's own design, in W."""
    cost = inputs.document.at((*path, "cost"))
    if has_own_cost(inputs, cost):
        return None
    if inner and _has_costs(inner.model.document):
        return InnerCost(inputs, inner, rated)
    if cost is not None:
        lacking = f"no component of {inner.name} has a cost" if inner else "this machine has no flowsheet as its model"
        raise InputError(lacking, (*path, "cost"))
    return None


def _has_costs(document: Document) -> bool:
    """In any of its layouts."""
    components = children(document.at(("components",)))
    return bool(document.at(("economics", "equipment"))) or any(
        "cost" in dict(children(each)) for _, each in components
    )


class InnerCost:
    def __init__(self, inputs: Inputs, inner: InnerFlowsheet, rated: Callable[[Values], float]) -> None:
        self._inputs = inputs
        self._inner = inner
        self._rated = rated
        self._machine = inner.path[:-1]
        self._path = (*self._machine, "cost")
        self._is_asked_for = inputs.document.at(self._path) is not None

    def _amount(self, quantity: Lookup, values: Values) -> float:
        found = self._inner.design(values).headline.get("purchase_cost")
        return found.value * quantity("capacity") / self._rated(values) if found else 0.0

    def add_to(self, capital: Capital, name: str, counted: bool = False) -> bool:
        """Says whether it is charged. Unless it is asked for, a file that could not charge it is not refused."""
        inputs, key, document = self._inputs, ".".join(self._path), self._inner.model.document
        if not (self._is_asked_for or inputs.document.at(("economics",))):
            inputs.notes.assume(key, "none", f"{self._inner.name} has one, but this file has no economics")
            return False
        year = document.at(("economics", "year"))
        quote = Quote(self._amount, unit_reader(document).currency, int(float(year)) if year else None)
        try:
            capital.add_quote(name, self._path, quote, counted)
        except InputError as error:
            if self._is_asked_for:
                raise
            inputs.notes.warn(f"{key}: the purchase cost of {self._inner.name} is left out: {error.message}.")
            return False
        self._note(key)
        return True

    def _note(self, key: str) -> None:
        notes, inner = self._inputs.notes, self._inner
        reason = "only its equipment; interest, lifetime and what adds to the investment are this file's"
        notes.assume(key, f"the purchase cost of {inner.name}", reason)
        if self._inputs.document.at((*self._machine, "capacity")) is not None:
            reason = "it is a scale copy of the flowsheet; to have the economy of scale, set the flowsheet's own size"
            notes.assume(key, "in proportion to the capacity", reason)
        if not (self._is_asked_for or inner.follows_parameters):
            # A file that was written when such a machine was free must not get another total in silence.
            notes.warn(
                f"{'.'.join(self._machine)} has no cost, so it is charged the purchase cost of {inner.name}. "
                f"Confirm that with 'cost: {_WORD}', or write 'cost: 0 {self._inputs.units.currency}'."
            )
