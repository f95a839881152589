"""The local search, on optima that are known in closed form. Each runs with exact slopes, and with differences."""

import math
import sqlite3
from contextlib import closing

import pytest
from helpers import STUDIES, column, row_of
from pytest import approx

import exergon
from exergon.equations import attempts
from exergon.report import html
from exergon.study.read import read_study
from exergon.study.running import run_study

PARAMETERS = "parameters: {x: 0.3, y: 0.2, z: 0.9, n: 1, warm: 20 degC, cap: 0.5 MW}\n"
# In both, a design with x + 2y > 2 is impossible: a flow would be negative, or exergy would be made.
PLANTS = {
    "exact": """kind: flowsheet
fluids: {air: {cp: 1 kJ/(kg K), gamma: 1.4}}
components:
  fan: {type: fan, pressure_ratio: 1.1, isentropic_efficiency: 0.8}
  split: {type: splitter}
streams:
  air: {to: fan, fluid: air, mass_flow: 12 kg/s, temperature: 300 K, pressure: 1 atm}
  blown: {from: fan, to: split}
  drawn: {from: split, mass_flow: (10 + x + 2 * y) * 1 kg/s, type: product}
  rest: {from: split, type: product}
""",
    "differences": """kind: structure
flows:
  fuel: {type: resource, exergy: 12 MW}
  heat: {type: product, exergy: (10 + x + 2 * y) * 1 MW}
components:
  boiler: {fuel: fuel, product: heat}
""",
}
UNIT = {"min": 0, "max": 1}
SQUARE = {"x": UNIT, "y": UNIT}
CUBE = {**SQUARE, "z": UNIT}


@pytest.fixture(params=PLANTS)
def search(request, write):
    write(PLANTS[request.param] + PARAMETERS)
    file = write("kind: study\nmodel: plant.yaml\nmethod: guided\n", "study.yaml")

    def run(folder=None, **keys):
        if folder is None:
            return exergon.run(file, keys)
        return run_study(read_study(file, keys)[0], folder)  # with no report, whose advice takes solves

    run.is_exact = request.param == "exact"
    return run


def best(result):
    return result.rows("objective")[0]["best"]


def doubts(result):
    return [warning for warning in result.warnings if "converged" in warning or "shadow" in warning]


def test_it_follows_a_curved_crease_to_its_end(search):
    crease = "1 + 3 * abs(y - x^2) + (x - 0.7)^2 + (z - x)^2"
    result = search(variables=CUBE, minimize=crease)
    has_arrived = best(result) == approx(1, rel=1e-3)
    if search.is_exact:
        assert has_arrived and not doubts(result)
    else:  # differences can use up the budget
        assert has_arrived or "has not converged" in doubts(result)[0]


def test_it_slides_along_a_physical_limit(search):
    """The point of x + 2y = 2 that is nearest to (1, 1) is (0.8, 0.6)."""
    result = search(variables=SQUARE, minimize="1 + (x - 1)^2 + (y - 1)^2")
    # A structure may make a thousandth of its exergy, for rounding in its data. That moves the limit to 2.012.
    limit = 2 if search.is_exact else 2.012
    assert best(result) == approx(1 + (3 - limit) ** 2 / 5, rel=2e-3) and not doubts(result)


def test_it_finds_its_way_out_of_impossible_designs(search):
    """One design in 5,000 is possible."""
    variables = {"x": {"min": 0.9, "max": 5.9}, "y": {"min": 0.5, "max": 3}}
    result = search(variables=variables, minimize="x + y", x=3, y=2)
    assert best(result) == approx(1.4, rel=1e-3)


def test_an_objective_that_ends_at_zero(search):
    result = search(variables=SQUARE, minimize="(x - 0.6)^2 + 10 * (y - x^2)^2")
    assert column(result, "variables", "best") == approx({"x": 0.6, "y": 0.36}, abs=5e-3) and not doubts(result)


def test_a_whole_number_that_pays_only_with_other_numbers(search):
    """From n = 1 and x = 0.1, each other n is far worse until x has followed it."""
    variables = {"x": UNIT, "n": {"min": 1, "max": 9, "integer": True}}
    result = search(variables=variables, minimize="1 + 300 * (x - n / 10)^2 + (n - 5)^2 / 20", trials=200)
    assert column(result, "variables", "best") == approx({"x": 0.5, "n": 5}, abs=1e-3) and not doubts(result)


def test_each_step_starts_from_the_last_that_was_kept(search):
    result = search(variables=SQUARE, maximize="x + y", constraints=["x^2 + y^2 <= 0.32"])
    x_of = dict(zip(row_of(result, "trials", "evaluation"), row_of(result, "trials", "x"), strict=True))
    last_kept = x_of[1]
    for step in result.rows("steps"):
        if step["move"] != "find a slope" and step["change"].startswith("x "):
            assert step["change"].startswith(f"x {last_kept:.5g} ")
        if step["kept"]:
            last_kept = x_of[step["evaluation"]]


def test_a_long_range_of_whole_numbers(search):
    result = search(variables={"n": {"min": 1, "max": 1000, "integer": True}}, minimize="1 + (n - 700)^2", trials=150)
    assert best(result) == 1 and not doubts(result)


def test_a_search_that_is_cut_short_says_so_and_gives_no_price(search):
    result = search(variables=CUBE, minimize="(x - 0.5)^4 + exp(y - z)", constraints=["x^2 + z^2 <= 0.95"], trials=2)
    assert result.metrics["evaluations"] == 2 and math.isnan(result.metrics["shadow_price.1"])
    assert "has not converged" in doubts(result)[0] and "'trials'" in doubts(result)[0]


def test_an_edge_that_cannot_be_measured_is_not_called_an_optimum(search):
    """Beyond the circle the objective is undefined, and nothing tells how far beyond."""
    result = search(variables=SQUARE, minimize="3 - 2 * x - y + 1e-9 * sqrt(0.5 - x^2 - y^2)")
    assert best(result) == approx(3 - math.sqrt(2.5), rel=1e-3) or "has not converged" in doubts(result)[0]


@pytest.mark.parametrize("method", ["guided", "optimize"])
@pytest.mark.parametrize(("goal", "sign"), [("maximize", 1), ("minimize", -1)])
def test_shadow_prices(search, method, goal, sign):
    """The most of x + y within x² + y² <= r is √(2r), which grows by 1/√(2r). z ends on its floor."""
    constraints = ["x^2 + y^2 <= 0.32", "x <= 0.9", "z >= 40 %"]
    keys = {goal: f"{sign} * (x + y - 3 * z)", "constraints": constraints, "variables": CUBE}
    result = search(**keys, method=method, **({"trials": 6, "sampler": "random"} if method == "optimize" else {}))
    prices = [sign * 1.25, 0, sign * -0.03]
    assert [result.metrics[f"shadow_price.{n}"] for n in (1, 2, 3)] == approx(prices, rel=5e-3)
    assert row_of(result, "constraints", "shadow_price") == approx(prices, rel=5e-3)
    assert row_of(result, "constraints", "binding") == [True, False, True]


@pytest.mark.parametrize(
    ("constraint", "price", "unit"),
    [
        ("x * 1 MW <= 500 kW", -0.002, "EUR/h per kW"),
        ("x * 1 MW <= 0.5 MW", -2, "EUR/h per MW"),
        ("x * 1 MW <= cap", -2, "EUR/h per MW"),
        ("warm + x * 10 K <= 25 degC", -0.2, "EUR/h per K"),
        ("warm + x * 10 K <= 77 degF", -0.2 / 1.8, "EUR/h per degF"),
    ],
)
def test_a_shadow_price_is_per_unit_written(search, constraint, price, unit):
    result = search(variables={"x": UNIT}, minimize="(5 - 2 * x) * 1 EUR/h", constraints=[constraint])
    assert (result.metrics["shadow_price.1"], result.unit_of("shadow_price.1")) == (approx(price, rel=1e-4), unit)


@pytest.mark.parametrize("constraints", [["x <= 0.5", "2 * x <= 1"], ["x <= 1"]])
def test_limits_that_say_the_same_have_no_price(search, constraints):
    """To tighten either costs, and to ease it gains nothing. In the second the other limit is the bound."""
    result = search(variables={"x": UNIT}, maximize="x", constraints=constraints)
    assert math.isnan(result.metrics["shadow_price.1"]) and "no shadow price" in doubts(result)[0]


def test_the_report_shows_the_price(search):
    page = html.render(search(variables={"x": UNIT}, minimize="(5 - 2 * x) * 1 EUR/h", constraints=["x <= 50 %"]))
    assert "Shadow price" in page and "EUR/h per %" in page


def test_a_study_goes_on_from_what_it_has_stored(search, tmp_path, monkeypatch):
    solves, solve = [], attempts.solve
    monkeypatch.setattr(attempts, "solve", lambda *arguments: solves.append(1) or solve(*arguments))
    keys = {"variables": CUBE, "minimize": "1 + (x - 0.5)^2 + 3 * (y - x)^4 + exp(z - y)"}
    whole = search(**keys)
    assert len(solves) <= whole.metrics["evaluations"]  # slopes take no solve of their own

    search(**keys, trials=5, folder=tmp_path)
    solves.clear()
    assert search(**keys, folder=tmp_path).rows("trials") == whole.rows("trials")
    assert len(solves) <= whole.metrics["evaluations"] - 4  # the base design is always solved

    with closing(sqlite3.connect(tmp_path / "trials.sqlite")) as database:
        database.execute("DROP TABLE slopes")  # as files were before slopes were stored
    assert search(**keys, folder=tmp_path).rows("trials") == whole.rows("trials")


def test_it_mends_a_constraint_along_a_curved_limit():
    """From here, more power is first to be had along the designs whose recuperator passes no heat."""
    file = STUDIES.parent / "benchmarks" / "searches" / "geothermal.yaml"
    start = {"evaporation_temperature": 129.3, "evaporator_pinch": 12.5, "condenser_pinch": 11.2}
    start |= {"recuperator_difference": 22.6, "streams.cooling_out.temperature": 33.9, "trials": 40}
    result = exergon.run(file, start)
    assert not doubts(result)
    # The price must be what another search finds with the limit moved.
    moved = exergon.run(file, {"constraints": ["net_power >= 2.302 MW"]})
    assert result.metrics["shadow_price.1"] == approx((best(moved) - best(result)) / 0.002, rel=0.03)
