"""A flowsheet as a component of another."""

import pytest
from helpers import MODELS, model
from pytest import approx

import exergon
from exergon import InputError
from exergon.flowsheet.parts.opening import MAX_LEVELS
from exergon.reading.yaml_text import parse_yaml

STAGE = """
kind: flowsheet
parameters: {ratio: 2, efficiency: 0.8, cooled_to: 310 K, intake_temperature: 300 K}
fluids:
  air: {cp: 1 kJ/(kg K), gamma: 1.4}
components:
  compressor: {type: compressor, pressure_ratio: ratio, isentropic_efficiency: efficiency, cost_rate: 2 EUR/h}
  cooler: {type: cooler}
streams:
  inlet: {to: compressor, fluid: air, mass_flow: 1 kg/s, temperature: intake_temperature, pressure: 1 bar}
  hot: {from: compressor, to: cooler}
  outlet: {from: cooler, temperature: cooled_to, type: product}
  power: {to: compressor.power, price: 100 EUR/MWh}
  rejected: {from: cooler.heat, temperature: 298.15 K}
accounts:
  co2: {unit: kg/h, resources: {power: 400 kg/MWh}}
metrics:
  work: -net_power / streams.inlet.mass_flow
"""
PAIR = """
kind: flowsheet
parameters: {ratio: 9}
components:
  low: {model: stage.yaml, set: {ratio: ratio^0.5}}
  high: {model: stage.yaml, set: {ratio: ratio^0.5}}
streams:
  between: {from: low.outlet, to: high.inlet}
"""
PLANT = """
kind: flowsheet
parameters: {overall: 16}
components:
  train: {model: lib/pair.yaml, set: {ratio: overall, high.efficiency: 0.7}}
streams:
  intake: {to: train.low.inlet, mass_flow: 2 kg/s, temperature: 290 K, pressure: 1 bar}
  grid: {to: train.low.power, price: 50 EUR/MWh}
"""


def power(flow, temperature, ratio, efficiency):
    """kW, by hand."""
    return flow * temperature * (ratio ** (0.4 / 1.4) - 1) / efficiency


LOW, HIGH = power(2, 290, 4, 0.8), power(2, 310, 4, 0.7)


@pytest.fixture
def plant(write, tmp_path):
    (tmp_path / "lib").mkdir()
    write(STAGE, "lib/stage.yaml")
    write(PAIR, "lib/pair.yaml")
    return write(PLANT, "plant.yaml")


def test_parts_in_parts_against_a_hand_calculation(plant):
    result = exergon.run(plant)
    metrics = result.metrics
    assert metrics["components.train.low.compressor.power"] == approx(LOW)
    assert metrics["parts.train.high.net_power"] == approx(-HIGH)
    assert metrics["parts.train.net_power"] == approx(-LOW - HIGH)
    assert metrics["total_cost_rate"] == approx(0.05 * LOW + 0.1 * HIGH + 4)
    assert metrics["total_cost_rate_co2"] == approx(0.4 * (LOW + HIGH))
    assert metrics["parts.train.capital_cost_rate"] == approx(4)
    assert metrics["parts.train.destruction"] == approx(metrics["exergy_destruction"])
    assert metrics["train.high.work"] == approx(HIGH / 2)
    assert metrics["streams.train.high.inlet.pressure"] == metrics["streams.train.between.pressure"] == approx(4)
    assert result.warnings == ()
    assert {file.name for file in result.sources} == {"plant.yaml", "pair.yaml", "stage.yaml"}


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("train.high.efficiency", 0.9, power(2, 310, 4, 0.9)),
        ("components.train.high.compressor.isentropic_efficiency", 0.9, power(2, 310, 4, 0.9)),
        ("components.train.set.ratio", 25, power(2, 310, 5, 0.7)),
        ("overall", 25, power(2, 310, 5, 0.7)),
        ("train.low.cooled_to", 320, power(2, 320, 4, 0.7)),
        ("train.low.cooled_to", "50 degC", power(2, 323.15, 4, 0.7)),
        ("streams.train.low.outlet.temperature", 320, power(2, 320, 4, 0.7)),
    ],
)
def test_a_change_reaches_a_part_by_every_way(plant, name, value, expected, tmp_path):
    key = "components.train.high.compressor.power"
    loaded, changed = exergon.load(plant), exergon.load(plant, {name: value})
    (tmp_path / "saved.yaml").write_text(changed.to_yaml(), encoding="utf-8")
    assert loaded.evaluate({name: value}).metrics[key] == approx(expected)
    assert changed.evaluate().metrics[key] == approx(expected)
    assert exergon.run(tmp_path / "saved.yaml").metrics[key] == approx(expected)
    assert loaded.evaluate_many({name: [value] * 3}, [key])[key].tolist() == approx([expected] * 3)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("lib/stage.yaml", "type: cooler", "type: coler", r"stage.yaml, line 8: .*did you mean 'cooler'"),
        ("lib/stage.yaml", "2 EUR/h", "2 kg", r"stage.yaml, line 7: components.train.low.compressor.cost_rate"),
        ("lib/stage.yaml", "to: cooler}", "to: coolr}", r"stage.yaml, line 11: .*unknown component"),
        ("lib/stage.yaml", "to: compressor,", "to: compresor,", r"stage.yaml, line 10: .*unknown component"),
        ("lib/stage.yaml", "pressure_ratio: ratio", "pressure_ratio: overall", r"stage.yaml, line 7: .*unknown param"),
        ("lib/stage.yaml", "metrics:", "metrix:", r"stage.yaml, line 17: .*did you mean 'metrics'"),
        ("lib/stage.yaml", "kind: flowsheet", "kind: hub", r"pair.yaml, line 5: .*must be a flowsheet"),
        ("lib/pair.yaml", "model: stage.yaml", "model: stag.yaml", r"pair.yaml, line 5: .*no file"),
        ("lib/pair.yaml", "model: stage.yaml", "model: gas-turbin", r"did you mean 'gas-turbine'"),
        ("lib/pair.yaml", "stage.yaml", "../plant.yaml", r"plant.yaml holds pair.yaml holds plant.yaml"),
        ("lib/pair.yaml", "{ratio: ratio^0.5}", "{ration: 3}", r"pair.yaml, line 5: .*did you mean 'ratio'"),
        ("lib/pair.yaml", "set: {ratio: ratio^0.5}", "ratio: 3", r"pair.yaml, line 5: .*write set: \{ratio"),
        ("lib/pair.yaml", "high.inlet", "high.inlt", r"pair.yaml, line 8: .*did you mean 'inlet'"),
        ("lib/pair.yaml", "to: high.inlet", "to: high", r"say which inlet of high: high.inlet or high.power"),
        ("plant.yaml", "train.low.inlet", "train.high.inlet", r"plant.yaml, line 7: "),
        ("plant.yaml", "high.efficiency: 0.7", "streams.high.inlet.pressure: 2 bar", r"plant.yaml, line 5: .*in vain"),
        ("plant.yaml", "ratio: overall", "ratio: overal", r"plant.yaml, line 5: .*did you mean 'overall'"),
    ],
)
def test_an_error_names_the_file_and_line(plant, file, old, new, message):
    path = plant.parent / file
    path.write_text(path.read_text("utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        exergon.run(plant)


def test_what_a_part_cannot_have_its_way_in_is_warned_of(plant, write):
    (warning,) = exergon.load(plant).evaluate({"train.high.intake_temperature": 280}).warnings
    assert "train.high.intake_temperature is set in vain" in warning
    write(PAIR + "dead_state: {temperature: 5 degC}\n", "lib/pair.yaml")
    (warning,) = exergon.run(plant).warnings
    assert "the plant's dead_state holds" in warning
    assert exergon.run(plant, {"train.dead_state": None}).warnings == ()


def test_the_limits_of_depth_and_number(write):
    def nest(name, levels, copies):
        write(STAGE, f"{name}0.yaml")
        for level in range(1, levels + 1):
            parts = ", ".join(f"p{copy}: {{model: {name}{level - 1}.yaml}}" for copy in range(copies))
            top = write(f"kind: flowsheet\ncomponents: {{{parts}}}\n", f"{name}{level}.yaml")
        return top

    assert exergon.run(nest("deep", MAX_LEVELS, 1)).metrics["net_power"] == approx(-power(1, 300, 2, 0.8))
    with pytest.raises(InputError, match=f"at most {MAX_LEVELS} deep"):
        exergon.load(nest("deep", MAX_LEVELS + 1, 1))
    with pytest.raises(InputError, match="at most 1,000 parts"):
        exergon.load(nest("wide", 10, 10))


def test_a_model_keeps_the_part_files_that_it_was_loaded_with(plant):
    loaded = exergon.load(plant)
    (plant.parent / "lib" / "stage.yaml").unlink()
    assert loaded.evaluate({"components.train.high.enabled": 0}).metrics["net_power"] == approx(-LOW)


def test_a_part_given_as_a_mapping():
    stage = parse_yaml(f"format: 1\n{STAGE}")[0]
    plant = {"format": 1, "kind": "flowsheet", "components": {"only": {"model": stage, "set": {"ratio": 3}}}}
    assert exergon.run(plant).metrics["net_power"] == approx(-power(1, 300, 3, 0.8))


def test_fluids_that_parts_define_alike_can_mix(plant, write):
    text = """
    kind: flowsheet
    components: {a: {model: lib/stage.yaml}, b: {model: lib/stage.yaml, set: {cooled_to: 330 K}}, join: {type: mixer}}
    streams: {one: {from: a.outlet, to: join}, two: {from: b.outlet, to: join}, both: {from: join, type: product}}
    """
    assert exergon.run(write(text, "parallel.yaml")).metrics["streams.both.temperature"] == approx(320 - 273.15)


@pytest.mark.parametrize("file", sorted((MODELS / "parts").glob("*.yaml")), ids=lambda file: file.stem)
def test_a_shipped_part_is_the_same_alone_and_in_a_plant(file):
    alone = exergon.run(file)
    written = parse_yaml(file.read_text("utf-8"))[0]
    plant = {"format": 1, "kind": "flowsheet", "components": {"it": {"model": file.stem}}}
    plant |= {"economics": written["economics"], "dead_state": {"pressure": "1.013 bar"}}
    plant["dead_state"]["temperature"] = f"{alone.rows('dead_state')[0]['temperature']} degC"
    inside = exergon.run(plant)
    assert alone.warnings == inside.warnings == ()
    for name in ("total_cost_rate", "exergy_efficiency"):
        assert inside.metrics[name] == approx(alone.metrics[name])


def test_the_combined_cycle_from_parts_is_the_one_written_whole():
    """But for its two generators, which cost more than one."""
    whole, parts = model("combined-cycle").evaluate().metrics, model("combined-cycle-from-parts").evaluate().metrics
    for name in ("resource_cost_rate", "exergy_destruction", "thermal_efficiency"):
        assert parts[name] == approx(whole[name], rel=1e-8)
    for key in ("fuel", "product", "purchase_cost"):
        assert parts[f"parts.hrsg.{key}"] == approx(whole[f"components.boiler.{key}"], rel=1e-8)
    for key, total in (("capital_cost_rate",) * 2, ("purchase_cost",) * 2, ("destruction", "exergy_destruction")):
        assert sum(parts[f"parts.{name}.{key}"] for name in ("gt", "hrsg", "st")) == approx(parts[total])


def test_a_group_that_reaches_into_two_parts_leaves_their_shares_undefined(plant):
    metrics = exergon.run(plant, {"groups.middle": ["train.low.cooler", "train.high"]}).metrics
    assert metrics["parts.train.capital_cost_rate"] == approx(4)
    assert metrics["parts.train.low.capital_cost_rate"] == approx(float("nan"), nan_ok=True)


def test_off_design_through_a_part():
    point = {"off_design.load": 0.6, "off_design.at": {"ambient": "0 degC"}}
    alone = exergon.run(MODELS / "gas-turbine-chp.yaml", point).metrics
    plant = {
        "format": 1,
        "kind": "flowsheet",
        "parameters": {"outdoors": "15 degC"},
        "dead_state": {"temperature": "outdoors"},
        "components": {"chp": {"model": str(MODELS / "gas-turbine-chp.yaml"), "set": {"ambient": "outdoors"}}},
        "streams": {"export": {"from": "chp.grid"}},
        "off_design": {
            "output": "net_power",
            "full_load": "streams.chp.fired.temperature = chp.firing_temperature",
            "load": 0.6,
            "at": {"outdoors": "0 degC"},
        },
    }
    result = exergon.run(plant)
    assert result.warnings == ()
    assert result.metrics["unit_cost.chp.heat"] == approx(alone["unit_cost.heat"], rel=1e-7)
    assert result.metrics["streams.chp.stack.temperature"] == approx(alone["streams.stack.temperature"], rel=1e-7)


def test_a_shipped_part_can_be_copied(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("examples", "steam-cycle-part").exit_code == 0
    assert exergon.load("steam-cycle-part.yaml").title == "Part: steam cycle"


@pytest.mark.parametrize("bottoming", [1, 0])
def test_the_combined_cycle_at_part_load(bottoming):
    sliding = ["streams.live_steam.pressure", "streams.hrsg.heated.subcooling", "components.st.deaerator.pressure"]
    built = {"output": "net_power", "release": ["streams.electricity.power", *sliding], "load": 1}
    cycle = model("combined-cycle-from-parts").changed({"bottoming": bottoming})
    design, running = cycle.evaluate().metrics, cycle.changed({"off_design": built})
    full, part = running.evaluate().metrics, running.evaluate({"off_design.load": 0.9}).metrics
    assert full["total_cost_rate"] == approx(design["total_cost_rate"])
    assert part["parts.gt.net_power"] + part["parts.st.net_power"] == approx(90_000)
    assert part["thermal_efficiency"] < design["thermal_efficiency"]
