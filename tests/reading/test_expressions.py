import contextlib

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from exergon import InputError, measures
from exergon.reading.expressions import UnitReader, compile_expression, parse

UNITS = UnitReader("EUR")


def no_names(name):
    raise InputError(f"unknown {name}")


def value(text, measure=None):
    return compile_expression(parse(text, UNITS), no_names, UNITS, measure).evaluate(float)


@pytest.mark.parametrize(
    ("text", "measure", "si"),
    [
        ("25 °C", measures.TEMPERATURE, 298.15),
        ("-5 degC", measures.TEMPERATURE, 268.15),
        ("212 degF", measures.TEMPERATURE, 373.15),
        ("25 degC + 10 K", measures.TEMPERATURE, 308.15),
        ("10 °C", measures.TEMPERATURE_DIFFERENCE, 10),
        ("80 degC - 60 degC", measures.TEMPERATURE_DIFFERENCE, 20),
        ("3 barg", measures.PRESSURE, 401325),
        ("1e5 Pa", measures.PRESSURE, 1e5),
        ("36 t/h", measures.MASS_FLOW, 10),
        ("7200 m³/h", measures.VOLUME_FLOW, 2),
        ("36 €/MWh", measures.UNIT_COST, 1e-8),
        ("3.6 ct/kWh", measures.UNIT_COST, 1e-8),
        ("1.004 kJ/(kg K)", measures.SPECIFIC_ENTROPY, 1004),
        ("5 %", measures.NUMBER, 0.05),
        ("-2^2", measures.NUMBER, -4),
        ("0.36 / h", None, 1e-4),
        ("max(2 MW, 300 kW) / 4", measures.POWER, 5e5),
    ],
)
def test_quantities(text, measure, si):
    assert value(text, measure) == approx(si)


@pytest.mark.parametrize(
    ("text", "measure", "words"),
    [
        ("30", measures.POWER, "needs a unit"),
        ("30 MWh", measures.POWER, "expected a power"),
        ("25 C", measures.TEMPERATURE, "degC"),
        ("25 degC + 10 degC", measures.TEMPERATURE, "two points on a scale"),
        ("1 barg", measures.PRESSURE_DIFFERENCE, "differences"),
        ("1,5 bar", measures.PRESSURE, "decimal mark"),
        ("4 USD/GJ", measures.UNIT_COST, "currency is EUR"),
        ("9**9**9", None, "no finite value"),
        ("1 / 0", None, "divides by zero"),
        ("__import__('os')", None, "cannot read"),
        ("open(1)", None, "unknown function"),
        ("(" * 100 + "1" + ")" * 100, None, "nested"),
    ],
)
def test_refusals(text, measure, words):
    with pytest.raises(InputError, match=words):
        value(text, measure)


def combine(pair):
    (a, x), operator, (b, y) = pair
    return f"({a} {operator} {b})", {"+": x + y, "-": x - y, "*": x * y}[operator]


@given(
    st.recursive(
        st.integers(-9, 9).map(lambda n: (str(n), n)),
        lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(combine),
        max_leaves=12,
    )
)
def test_arithmetic_is_arithmetic(case):
    assert value(case[0]) == case[1]


PIECES = [*"0129.,+-*/^()% e", "**", "kW", "degC", "barg", "K", "h", "€", "²", "max(", "ln(", "1e400", "x", "'"]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=20))
@example("1 kW^9^9")
@example("9nan")
@example("9_")
@example("9 µdB")
def test_any_text_gives_a_number_or_a_message(text):
    with contextlib.suppress(InputError):
        assert isinstance(value(text), float)
