"""Says, in the file's own words, which specifications are missing or in conflict."""

from __future__ import annotations

from collections.abc import Sequence

from exergon.equations.algebra import Kind, Unknown
from exergon.equations.ordering import Incidence
from exergon.equations.relations import Equation
from exergon.errors import InputError, KeyPath, listing
from exergon.flowsheet.assembly import Assembly

_USUAL = ("net_power", "mass_flow", "temperature", "pressure", "power", "heat", "pinch", "share")


def check_freedom(assembly: Assembly, incidence: Incidence) -> None:
    """Raise :class:`InputError` unless the specifications are exactly sufficient."""
    parts: list[str] = []
    path: KeyPath = ()
    if incidence.missing:
        free = incidence.free()
        candidates = _candidates(assembly, free)
        count = _count(incidence.missing, "is missing", "are missing")
        parts.append(f"{count}.\n{describe_free(assembly, free)}")
        path = candidates[0][:2] if candidates and len(candidates[0]) > 1 else ()
    if incidence.surplus:
        conflicting = incidence.conflicting()
        count = _count(incidence.surplus, "is too many", "are too many")
        parts.append(f"{count}.\n{describe_conflict(conflicting)}")
        path = next((equation.path for equation in reversed(conflicting) if equation.path), path)
    if parts:
        raise InputError("\n".join(parts), near=path)


def _count(number: int, singular: str, plural: str) -> str:
    return f"1 specification {singular}" if number == 1 else f"{number} specifications {plural}"


def describe_free(assembly: Assembly, free: Sequence[Unknown]) -> str:
    free_set = set(free)
    lines = []
    for words, attribute in (("mass flow", "mass_flow"), ("pressure", "pressure"), ("temperature", "state")):
        names = [name for name, stream in assembly.material.items() if getattr(stream, attribute) in free_set]
        lines += [f"the {words} of {listing(names)}"] if names else []
    names = [name for name, stream in assembly.energy.items() if stream.rate in free_set]
    lines += [f"the power or heat of {listing(names)}"] if names else []
    lines = lines or [listing(unknown.label for unknown in free)]
    options = listing((".".join(path) for path in _candidates(assembly, free)[:8]), "or")
    return f"  Not determined: {'; '.join(lines)}.\n  Specify, for instance: {options}."


def _candidates(assembly: Assembly, free: Sequence[Unknown]) -> list[KeyPath]:
    """The quantities that would each fix one more degree of freedom, likeliest first."""
    free_set = frozenset(free)
    size_only = all(unknown.kind.extensive for unknown in free)
    first_kind = min(unknown.kind for unknown in free)
    ranked: list[tuple[float, KeyPath]] = []
    for path, quantity in assembly.quantities.items():
        held = quantity.term.unknowns & free_set
        if not held or assembly.specified.get(path, (None, None))[1] is not None:
            continue
        component = assembly.components.get(path[1]) if path[0] == "components" else None
        if component and path[2] in component.essential and not size_only:
            covered = any(assembly.specified.get((*path[:2], key)) for key in component.essential)
            ranked.append((covered * 3, path))
        elif path[-1] in _USUAL and (path[0] != "components" or path[-1] in ("heat", "pinch")):
            kind = min(unknown.kind for unknown in held)
            # A free pressure frees the states that follow from it, and a free state the flows: name the cause.
            is_cause = kind.extensive == size_only and (kind is Kind.PRESSURE) == (first_kind is Kind.PRESSURE)
            ranked.append((0.5 if len(path) == 1 else 1 if is_cause or _sets_size(assembly, path) else 2, path))
    return [path for _, path in sorted(ranked, key=lambda entry: entry[0])]


def _sets_size(assembly: Assembly, path: KeyPath) -> bool:
    return path[0] == "streams" and path[2] == "mass_flow" and assembly.topology.links[path[1]].source is None


def describe_conflict(equations: Sequence[Equation]) -> str:
    specified = [equation.label for equation in equations if equation.path]
    lines = [f"  In conflict: {listing(specified, most=30)}. Remove one of them."] if specified else []
    assumed = [equation for equation in equations if equation.unless]
    lines += [f"  Or undo an assumption: {e.owner[-1]} has {e.label}; {e.unless}." for e in assumed[:5]]
    return "\n".join(lines) or f"  In conflict: {listing(describe(equation) for equation in equations)}."


def describe(equation: Equation) -> str:
    return equation.label if equation.path else f"the {equation.label} of {equation.owner[-1]}"
