"""The report's section on a flowsheet's operating region."""

from __future__ import annotations

import numpy as np

from exergon.report import figures, views
from exergon.report.figures import BLUE, GREY, Figure, titled
from exergon.report.views import Section, View
from exergon.result import Result, plain_list

_LEAD = (
    "A hub runs the plant at any mix of the corners. At each point, 'promised' is how much more of the first output "
    "such a mix gives than the physics, and 'missed' how far the nearest mix is. Both are shares of the highest flow."
)


def region_section(result: Result) -> Section:
    return Section("Operating region", [region_table(result)], [_chart(result)], _LEAD)


def region_table(result: Result) -> View:
    return views.whole_table(result, "region", views.MOST_ROWS) if "region" in result.builders else views.NOTHING


def _chart(result: Result) -> Figure | None:
    """The first output over the second, or else over the input."""
    if "region" not in result.builders:
        return None
    columns = result.columns("region")
    up, across, *_ = [*(key for key in columns if key.endswith("_output")), "input"]
    is_corner = np.array(columns["corner"], dtype=bool)
    data: list[dict[str, object]] = []
    for name, chosen, colour, size in (("corners", is_corner, BLUE, 11), ("other points", ~is_corner, GREY, 7)):
        places = {"x": plain_list(columns[across][chosen]), "y": plain_list(columns[up][chosen])}
        data.append({"type": "scatter", "mode": "markers", "name": name, "marker": {"color": colour, "size": size}})
        data[-1] |= {**places, "cliponaxis": False}

    def axis(key: str) -> dict[str, str]:
        return {"title": titled(views.words(key), result.unit_of("region", key)), "rangemode": "tozero"}

    return figures.figure(data, 380, xaxis=axis(across), yaxis=axis(up))
