"""The report's map and profile."""

import drawings
import pytest
from drawings import box, line, point
from pytest import approx

import exergon

FORK = [("plant", "fork", 100), ("fork", "far", 900, 50), ("fork", "near", 50, 50)]


def test_the_profile_leads_to_the_consumer_with_the_least_to_spare(grid):
    consumers = {"far": {"demand": "100 kW"}, "near": {"demand": "100 kW", "pressure_difference": "3 bar"}}
    supply, back = exergon.figures(grid(FORK, consumers))["Pressure and temperature"].data
    assert (supply.text, supply.x) == (("plant", "fork", "near"), (0, 100, 150))
    assert supply.y[-1] - back.y[-1] == approx(3)


def test_a_booster_is_a_step(tmp_path):
    second = line("b", (100, 0), (300, 0), **{"booster [bar]": 0.2})
    result = drawings.run(tmp_path, [line("a", (0, 0), (100, 0)), second, point("plant", 0, 0), point("house", 300, 0)])
    supply, _ = exergon.figures(result)["Pressure and temperature"].data
    assert supply.x == (0, 100, 100, 300) and supply.y[2] - supply.y[1] == approx(0.2)


@pytest.mark.parametrize(
    ("figure", "title"),
    [("", "Cost of heat"), (" 2", "Supply temperature"), (" 3", "Supply pressure"), (" 4", "Velocity")],
)
def test_the_map_follows_the_routes_and_names_stay_text(tmp_path, figure, title):
    name = "<b>%{x}</b>"
    features = [line(name, (0, 0), (0, 40), (30, 40)), point("plant", 0, 0), box(name, 29, 35, 40, 45)]
    result = drawings.run(tmp_path, features, consumers={name: {"demand": "50 kW"}})
    traces = exergon.figures(result)[f"The network{figure}"].data
    assert [trace.x for trace in traces if len(trace.x) == 3] == [(0, 0, 30)]
    [bar] = [trace.marker.colorbar for trace in traces if trace.marker.showscale]
    assert bar.title.text.startswith(title)
    texts = [text for trace in traces for text in (*(trace.text or ()), *(trace.hovertext or ()))]
    assert sum("&lt;b&gt;%&#123;x}" in text for text in texts) == 3 and not any("<" in text for text in texts)
