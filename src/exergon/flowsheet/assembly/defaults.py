"""The equations that stand in for a specification, or for a maker's curve, as assumptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from exergon.equations.relations import Equation
from exergon.errors import listing
from exergon.notes import Assumption


def default_equations(equations: Iterable[Equation]) -> Iterator[Assumption]:
    """Those with one remedy share a row."""
    by_remedy = defaultdict(list)
    for equation in equations:
        if equation.unless:
            by_remedy[equation.unless].append(equation)
    for remedy, alike in by_remedy.items():
        owners = list(dict.fromkeys(each.owner[1] for each in alike))
        labels = dict.fromkeys(each.label.partition(" from ")[0] for each in alike)
        reason = f"Nothing else is specified. To change it, {remedy}."
        yield Assumption(shared_key("components", owners), listing(labels), reason)


def shared_key(section: str, names: Sequence[str], *last: str) -> str:
    """A dotted key, with several names in braces."""
    return ".".join((section, names[0] if len(names) == 1 else f"{{{listing(names, most=30)}}}", *last))
