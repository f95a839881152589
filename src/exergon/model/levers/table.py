"""The table ``levers``."""

from __future__ import annotations

import math

from exergon.kinds.roles import CHOICE
from exergon.measures import NUMBER, TIME
from exergon.model.levers import Levers
from exergon.model.levers.objective import OBJECTIVE
from exergon.model.levers.search import Search
from exergon.model.levers.steps import Tried
from exergon.result import Table, columns_of


def levers_table(asked: Levers) -> Table:
    search = Search(asked)
    levers = search.run()
    objective, units = search.objective, asked.result.result_units
    measure = objective.metric.measure
    factor = units.of(measure).factor
    per_year, yearly = objective.yearly
    at_design = search.figures[OBJECTIVE] or math.nan
    rows = []
    for lever in levers:
        parameter, slope = lever.parameter, lever.slopes[OBJECTIVE] + 0.0  # adding zero turns −0 into 0
        step = lever.step or Tried(math.nan, math.nan, math.nan)
        rows.append(
            (
                *(parameter.name, lever.role.name, parameter.value, parameter.unit),
                *(slope / factor, lever.below[OBJECTIVE] / factor + 0.0, slope * parameter.value / at_design + 0.0),
                slope * per_year,
                *(lever.advice, step.value, step.gain, step.gain * per_year, step.product_change),
                *(
                    lever.limit if lever.role is CHOICE else None,
                    step.goes_on if lever.step else None,
                    objective.aim.text,
                    objective.year,
                ),
            )
        )
    return columns_of(
        rows,
        name=None,
        role=None,
        value=NUMBER,
        unit=None,
        derivative=NUMBER,
        derivative_below=NUMBER,
        elasticity=NUMBER,
        yearly_derivative=yearly,
        advice=None,
        to=NUMBER,
        gain=units.step(measure),
        yearly_saving=yearly,
        product_change=NUMBER,
        limit=None,
        goes_on=None,
        objective=None,
        year=TIME,
    )
