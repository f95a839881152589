"""The levers of a study's best design: by the study's objective, and within its bounds and constraints."""

from __future__ import annotations

from dataclasses import replace

from exergon.model.levers import Aim, Levers, levers_of
from exergon.result import Result
from exergon.study.description import Study


def levers_within(study: Study, best: Result) -> Levers:
    """Of several objectives the first is to gain, and none of the others may lose."""
    objective, *others = study.objectives
    # A search meets its constraints only to a tolerance, so a step may do as well as the best design does.
    allowed = [(each, each.text, max(each.sign * each.metric(best).value, 0.0)) for each in study.constraints]
    allowed += [(each, f"{each.text} would be worse", each.sign * each.metric(best).value) for each in others]

    def broken(result: Result) -> str | None:
        return next((text for each, text, most in allowed if not each.sign * each.metric(result).value <= most), None)

    ranges = {each.name: (each.low, each.high) if each.is_continuous else None for each in study.variables}
    return replace(levers_of(best), aim=Aim(objective.text, objective.metric, objective.sign, ranges, broken))
