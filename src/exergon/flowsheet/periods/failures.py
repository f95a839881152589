"""Puts into words the periods in which a plant cannot run."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping

from exergon.errors import ExergonError, ImpossibleDesign, listing
from exergon.flowsheet.refusals.failure import FAR_FROM_POSSIBLE
from exergon.horizon import Horizon
from exergon.measures import TIME

_NUMBER = re.compile(r"(?<![\w.])[-−]?\d[\d.,]*(?:e[-+]?\d+)?(?: ?[kMG]?W\b)?")
_MOST_REASONS = 5
MOST_NAMED = 4
"""Periods, for each reason."""


def kind_of(text: str) -> str:
    """What messages have in common that differ only in their figures."""
    return _NUMBER.sub("#", text)


def reason_of(refusal: ExergonError) -> str:
    return str(ExergonError(refusal.message, refusal.path))


def refusal(refusals: Mapping[int, ExergonError], horizon: Horizon) -> ImpossibleDesign:
    """One for all, by period. It is the further from possible, the more periods fail and the worse they do."""
    assert horizon.durations is not None
    by_kind: dict[str, list[int]] = defaultdict(list)
    for period in sorted(refusals):
        by_kind[kind_of(reason_of(refusals[period]))].append(period)
    hours = TIME.show(float(horizon.durations[list(refusals)].sum()))
    lines = [f"the plant cannot run in {len(refusals):,} of {len(horizon):,} periods, which last {hours}."]
    commonest_first = sorted(by_kind.values(), key=len, reverse=True)
    for periods in commonest_first[:_MOST_REASONS]:
        names = listing((horizon.labels[period] for period in periods), most=MOST_NAMED)
        which = ", as in the first" if len(periods) > 1 else ""
        lines.append(f"  {names}{which}: {reason_of(refusals[periods[0]])}")
    if others := sum(map(len, commonest_first[_MOST_REASONS:])):
        lines.append(f"  and {others:,} more, for other reasons")
    violations = [
        each.violation if isinstance(each, ImpossibleDesign) else FAR_FROM_POSSIBLE for each in refusals.values()
    ]
    return ImpossibleDesign("\n".join(lines), ("periods",), violation=math.log1p(sum(violations)))
