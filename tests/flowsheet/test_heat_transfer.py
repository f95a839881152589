"""Exchangers against thin slices, each with its temperatures straight from CoolProp."""

import math
import random

import numpy as np
import pytest
from CoolProp import CoolProp
from pytest import approx
from scipy.optimize import minimize_scalar

import exergon
from exergon.thermo import profiles
from exergon.thermo.heat_transfer import Differences

EXCHANGER = """
kind: flowsheet
components:
  x: {{type: heat_exchanger, {size}}}
streams:
  a: {{to: x.hot, fluid: {hot}, pressure: {hot_pressure} Pa, temperature: {hot_in} K, mass_flow: 1 kg/s}}
  b: {{from: x.hot, pressure: {hot_outlet_pressure} Pa}}
  c: {{to: x.cold, fluid: {cold}, pressure: {cold_pressure} Pa, temperature: {cold_in} K}}
  d: {{from: x.cold, pressure: {cold_outlet_pressure} Pa, temperature: {cold_out} K, type: product}}
"""


def orc_boiler(draw):
    fluid = draw.choice(["IsoButane", "R245fa", "R134a", "Isopentane", "R1234yf", "Propane"])
    critical = CoolProp.PropsSI("pcrit", fluid)
    pressure = critical * draw.choice([draw.uniform(0.5, 0.97), draw.uniform(0.9, 0.99), draw.uniform(1.01, 1.4)])
    boiling = CoolProp.PropsSI("T", "P", min(pressure, 0.99 * critical), "Q", 1, fluid)
    live = boiling + draw.uniform(3, 30)
    hot = {"hot": "Water", "hot_pressure": 60e5, "hot_outlet_pressure": 59e5, "hot_in": live + draw.uniform(11, 40)}
    cold = {"cold": fluid, "cold_pressure": pressure * draw.choice([1, 1.04]), "cold_outlet_pressure": pressure}
    return hot | cold | {"cold_in": draw.uniform(290, 320), "cold_out": live}


def gas_cooler(draw):
    pressure, inlet = draw.uniform(75e5, 120e5), draw.uniform(350, 400)
    hot = {"hot": "CO2", "hot_pressure": pressure, "hot_outlet_pressure": pressure * draw.choice([1, 0.97])}
    cold = {"cold": "Water", "cold_pressure": 5e5, "cold_outlet_pressure": 5e5, "cold_in": draw.uniform(280, 300)}
    return hot | cold | {"hot_in": inlet, "cold_out": draw.uniform(310, inlet - 12)}


def side(fluid, cold_end, hot_end):
    """Temperature by the share of the heat. Each end is a pressure and an enthalpy."""
    state = CoolProp.AbstractState("HEOS", fluid)

    def temperature(share):
        pressure, enthalpy = (a + share * (b - a) for a, b in zip(cold_end, hot_end, strict=True))
        state.update(CoolProp.HmassP_INPUTS, enthalpy, pressure)
        return state.T()

    return temperature


def sliced(case, metrics, slices):
    """The pinch in K and the UA in kW/K of a solved exchanger."""

    def end(fluid, stream):
        pressure, kelvin = (
            metrics[f"streams.{stream}.pressure"] * 1e5,
            metrics[f"streams.{stream}.temperature"] + 273.15,
        )
        return pressure, CoolProp.PropsSI("H", "P", pressure, "T", kelvin, fluid)

    hot_in = end(case["hot"], "a")
    hot_out = case["hot_outlet_pressure"], hot_in[1] - 1e3 * metrics["components.x.heat"]
    hot, cold = side(case["hot"], hot_out, hot_in), side(case["cold"], end(case["cold"], "c"), end(case["cold"], "d"))

    def difference(share):
        return hot(share) - cold(share)

    def integral(start, stop, first, last):
        """Simpson's rule, on halves wherever the middle tells that the slice is not yet thin."""
        middle = difference((start + stop) / 2)
        if abs(1 / first + 1 / last - 2 / middle) * middle < 2e-4 and stop - start < 0.01:
            return (stop - start) * (1 / first + 4 / middle + 1 / last) / 6
        return integral(start, (start + stop) / 2, first, middle) + integral((start + stop) / 2, stop, middle, last)

    shares = np.linspace(0, 1, slices + 1)
    values = [difference(share) for share in shares]
    least = min(values)
    for i in range(slices + 1):
        before, after = max(i - 1, 0), min(i + 1, slices)
        if values[i] <= min(values[before], values[after]):
            found = minimize_scalar(difference, bounds=(shares[before], shares[after]), options={"xatol": 1e-8})
            least = min(least, found.fun)
    resistance = sum(integral(*shares[i : i + 2], *values[i : i + 2]) for i in range(slices))
    return least, metrics["components.x.heat"] * resistance


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", [orc_boiler, gas_cooler])
def test_pinch_and_ua_are_those_of_the_whole_profile(write, kind, seed):
    draw = random.Random(seed)
    case, pinch = kind(draw), draw.uniform(0.5, 10)
    sized = exergon.run(write(EXCHANGER.format(size=f"pinch: {pinch} K", **case))).metrics
    least, ua = sliced(case, sized, 60)
    assert least == approx(pinch, abs=1e-3)
    assert sized["components.x.ua"] == approx(ua, rel=2e-4)
    rated = exergon.run(write(EXCHANGER.format(size=f"ua: {ua} kW/K", **case))).metrics
    assert rated["components.x.pinch"] == approx(pinch, rel=2e-3)


@pytest.mark.parametrize("units", [0.01, 1, 10, 40, 1000])
@pytest.mark.parametrize("ratio", [0.05, 0.9, 1])
def test_any_size_has_the_textbook_effectiveness_and_reports_its_own_ua(write, units, ratio):
    text = f"""
    kind: flowsheet
    fluids: {{gas: {{cp: 1 kJ/(kg K), gamma: 1.4}}}}
    components:
      x: {{type: heat_exchanger, area: {units * 10} m2, heat_transfer_coefficient: 100 W/(m2 K)}}
    streams:
      a: {{to: x.hot, fluid: gas, mass_flow: 1 kg/s, temperature: 500 K, pressure: 1 bar}}
      b: {{from: x.hot}}
      c: {{to: x.cold, fluid: gas, mass_flow: {1 / ratio} kg/s, temperature: 300 K, pressure: 1 bar}}
      d: {{from: x.cold, type: product}}
    """
    decay = math.exp(-units * (1 - ratio))
    effectiveness = units / (1 + units) if ratio == 1 else (1 - decay) / (1 - ratio * decay)
    metrics = exergon.run(write(text)).metrics
    assert metrics["components.x.heat"] == approx(200 * effectiveness)
    assert metrics["components.x.ua"] == approx(units)


class Parabola(profiles.Course):
    value_count = 0

    def at(self, share, near=None):
        return profiles.Point(2 + 50 * (share - 0.3) ** 2, 100 * (share - 0.3))

    def slopes(self, share, point, wanted):
        return ()

    def of_rows(self, rows):
        return self


def test_a_parabola_has_its_arctangent():
    course = Parabola()
    found = Differences(profiles.Profile(course, course.at(0.0), course.at(1.0)), profiles.straight(0.0, 0.0))
    assert found.pinch == approx(2)
    assert found.mean == approx(10 / (math.atan(3.5) + math.atan(1.5)), rel=1e-4)
    assert found.pinch_to_spare(found.mean) == approx(0, abs=1e-9)
