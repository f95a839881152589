"""CoolProp as the command loads it, against CoolProp as this process imported it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import cantera
from CoolProp import CoolProp

import exergon
from exergon.thermo import nasa_data

PROBE = """
def probe(library, new_state):
    found = {}
    for name in ("Water", "CO2", "R1234yf", "R236fa", "R32&R125"):
        state = new_state("HEOS", name)
        is_pure = "&" not in name
        if not is_pure:
            state.set_mole_fractions([0.7, 0.3])
        for share in (0.1, 0.999, 0.999999) if is_pure else (0.3,):
            state.update(library.PQ_INPUTS, share * (state.p_critical() if is_pure else 5e6), 0)
            found[f"{name} {share}"] = [state.T(), state.rhomass(), state.hmass(), state.viscosity()]
    return found
"""


def in_a_fresh_process(code):
    """What it prints. C's output is buffered there, as it is in a pipe."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_command_has_the_same_states_up_to_the_critical_point_and_leaves_no_trace():
    found, untouched, inherited = in_a_fresh_process(f"""{PROBE}
import json, subprocess
from exergon.thermo import library
library.claim_process()
found = probe(library.coolprop(), library.new_state)
print(json.dumps([found, library.coolprop().PropsSI("pcrit", "Oxygen"), subprocess.getoutput("env")]))
""")
    names = {}
    exec(PROBE, names)  # noqa: S102
    assert found == names["probe"](CoolProp, CoolProp.AbstractState)
    assert "SUPERANCILLARIES" not in inherited
    if os.name == "posix":
        assert untouched != CoolProp.PropsSI("pcrit", "Oxygen"), "a fluid that nobody asked for got its curves"


def test_python_imports_coolprop_as_it_is(tmp_path):
    (tmp_path / "CoolProp.py").write_text("import os\nCoolProp = [name for name in os.environ if 'COOLPROP' in name]")
    assert not in_a_fresh_process(f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
import exergon.api, exergon.cli
from exergon.thermo import library
print(library.coolprop())
""")


def test_a_component_of_ones_own_finds_coolprop_whole_in_the_command():
    found = in_a_fresh_process("""
from exergon.flowsheet.component import Component, register
from exergon.thermo import library
library.claim_process()
library.coolprop()
library._process.incomplete &= {"Oxygen"}  # all of them would take seconds

@register("mine")
class Mine(Component): ...

from CoolProp.CoolProp import PropsSI
print(PropsSI("pcrit", "Oxygen"))
""")
    assert found == CoolProp.PropsSI("pcrit", "Oxygen")


def test_nothing_makes_a_state_past_the_library():
    sources = Path(exergon.__file__).parent.rglob("*.py")
    signs = (".AbstractState(", "import CoolProp", "from CoolProp.")
    found = [path.name for path in sources if any(sign in path.read_text(encoding="utf-8") for sign in signs)]
    assert found == ["library.py"]


def test_each_species_is_read_as_cantera_reads_the_whole_file():
    whole = cantera.Species.list_from_file("nasa_gas.yaml")
    ours = [each for each in whole if set(each.composition) <= {"C", "H", "O", "N", "S", "Ar", "He"}]
    assert nasa_data.names()[:-1] == [each.name for each in ours]
    for expected in ours:
        found = nasa_data.read(expected.name)
        assert (found.name, found.composition) == (expected.name, expected.composition)
        assert found.thermo.coeffs.tolist() == expected.thermo.coeffs.tolist()
        assert found.thermo.reference_pressure == expected.thermo.reference_pressure


def test_a_small_flowsheet_runs_without_the_heavy_libraries():
    model = Path(__file__).parents[2] / "models" / "cgam.yaml"
    loaded = in_a_fresh_process(f"""
import contextlib, io, json, sys
from exergon import cli
sys.argv = ["exergon", "run", {str(model)!r}]
with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
    cli.main()
print(json.dumps(list(sys.modules)))
""")
    assert "CoolProp" in loaded
    assert not {"scipy", "pandas", "pint", "plotly", "highspy", "optuna"} & set(loaded)
