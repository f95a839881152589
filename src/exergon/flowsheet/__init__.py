"""Components joined by streams, solved as one set of equations. These names are for writing a component."""

from exergon.equations.algebra import Term, call
from exergon.equations.relations import Equation, Guess, Limit
from exergon.flowsheet.component import Component, Port, Setting, quantity, register
from exergon.flowsheet.components.passage import Passage

__all__ = [
    "Component",
    "Equation",
    "Guess",
    "Limit",
    "Passage",
    "Port",
    "Setting",
    "Term",
    "call",
    "quantity",
    "register",
]
