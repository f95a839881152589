"""Says what reading a map has joined, split and left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from exergon.grid.maps.geography import DRAWN, Event, Finding
from exergon.grid.maps.joining import Piece
from exergon.grid.wording import counted, some_of
from exergon.notes import Notes
from exergon.reading.maps.features import Layer

_DONE = {
    Event.JOINED: ("gap", "closed", "{name} to {other}, {gap}"),
    Event.SPLIT: ("cut", "made in lines", "{other} for {name}"),
    Event.LAID: ("service pipe", "laid straight", "{gap} to {name}"),
    Event.NO_LENGTH: ("line", "of no length left out", "{name}"),
}
"""What is counted, what was done, and how each case is named."""
_DOUBTS = {
    Event.NEAR_MISS: (
        "{name}, {gap} from {other}",
        "these lines end near another, and are not joined to it: {}. If they should be, move the end or raise 'snap'.",
    ),
    Event.CROSSING: (
        "{name} over {other}",
        "these lines share a vertex, but are not joined, since neither ends there: {}. If they should be, split one.",
    ),
    Event.DOUBLED: (
        "{name} beside {other}",
        "these lines are there twice, and both count: {}. One line stands for the supply and the return pipe.",
    ),
}


def _metres(length: float) -> str:
    return f"{length:,.0f} m" if length >= 10 else f"{length:.2g} m"


def _named(pattern: str, findings: Sequence[Finding]) -> str:
    return some_of(pattern.format(name=each.name, other=each.other, gap=_metres(each.gap)) for each in findings)


def note_findings(
    notes: Notes,
    layer: Layer,
    findings: Sequence[Finding],
    loose: Sequence[Piece],
    lines: Sequence[str],
    left_out: Sequence[str],
) -> None:
    """``lines`` are their names, and ``left_out`` those of the consumers that are not connected."""
    by_event = defaultdict(list)
    for finding in findings:
        by_event[finding.event].append(finding)
    for event, (noun, done, pattern) in _DONE.items():
        if found := by_event[event]:
            notes.assume(layer.title, f"{counted(len(found), noun)} {done}", f"{_named(pattern, found)}.")
    for event, (pattern, warning) in _DOUBTS.items():
        if found := by_event[event]:
            notes.warn(f"{layer.title}: {warning.format(_named(pattern, found))}")
    if loose:
        length = _metres(sum(piece.length for piece in loose))
        names = some_of(dict.fromkeys(lines[piece.line] for piece in loose))
        narrowest = min(by_event[Event.UNCONNECTED], key=lambda finding: finding.gap)
        notes.warn(
            f"{layer.title}: {length} of pipe are not connected, and are left out: {names}. "
            f"The narrowest gap is {_gap(narrowest)}."
        )
    if left_out:
        notes.warn(f"Left out as not connected: {counted(len(left_out), 'consumer')}, {some_of(left_out)}.")


def note_no_consumers(notes: Notes, layer: Layer, names: Sequence[str]) -> None:
    if names:
        notes.warn(f"{layer.title}: these have none of a consumer's values, and only mark places: {some_of(names)}.")


def _gap(finding: Finding) -> str:
    x, y = finding.vertex[DRAWN]
    return f"{_metres(finding.gap)}, between {finding.name} and {finding.other}, at ({x:.9g}, {y:.9g})"


def why_loose(name: str, gap: Finding, snap: float, others: Sequence[str] = (), may_go: bool = False) -> str:
    """The refusal of a site that no pipes lead to."""
    mends = ["Close it on the map", f"raise the pipes' 'snap' from {_metres(snap)}"]
    if gap.name == name:
        mends.append("give them 'connect', the longest service pipe to be laid")
    if may_go:
        mends.append("give them 'unconnected: leave_out'")
    more = f" Also not connected: {some_of(others)}." if others else ""
    return f"{name} is not connected. The gap is {_gap(gap)}.{more} {', or '.join(mends)}"
