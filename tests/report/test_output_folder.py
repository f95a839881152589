"""The output folder may be the user's own: nothing in it is lost, and it never mixes two runs."""

import errno
import itertools
import json
import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import openpyxl
import pytest

import exergon
from exergon.report import exports, html, manifest

ENGINE = """
kind: structure
parameters: {price: 30 EUR/MWh}
flows:
  oil: {type: resource, exergy: 900 kW, price: price}
  "=shaft": {type: product, exergy: 300 kW}
components:
  motor: {fuel: oil, product: "=shaft"}
"""
HUB = """
kind: hub
periods: {count: 2, step: 1 h}
demands: {heat: 50 kW}
markets: {gas: {buy: 30 EUR/MWh}}
units: {stove: {input: gas, outputs: {heat: 0.8}}}
"""
SWEEP = "kind: study\nmodel: engine.yaml\nmethod: sweep\nvariables: {price: {values: [10, 20]}}\n"


@pytest.fixture(autouse=True)
def short_report(monkeypatch):
    """The page's figures take most of a run's time, and play no part here."""
    monkeypatch.setattr(html, "render", lambda result: f"{dict(result.metrics)}<footer>Made with Exergon 0.1.0.")


@pytest.fixture
def engine(write):
    return write(ENGINE, "engine.yaml")


@pytest.fixture
def out(tmp_path, write):
    """It holds a hub's results."""
    exergon.run(write(HUB, "hub.yaml"), out=tmp_path / "out")
    return tmp_path / "out"


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


def assert_refused(file, out, words):
    before = contents(out)
    with pytest.raises(exergon.InputError, match=words):
        exergon.run(file, out=out, progress=lambda _: pytest.fail("the study began"))
    assert contents(out) == before


@pytest.mark.parametrize("name", ["components.csv", "report.html", "results.json", "results.xlsx"])
def test_a_users_file_is_never_replaced(engine, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert_refused(engine, tmp_path, f"would replace {name}, but Exergon has no record of writing it")


def test_a_link_is_not_written_through(engine, out, tmp_path):
    (out / "flows.csv").rename(tmp_path / "kept.csv")
    (out / "flows.csv").symlink_to(tmp_path / "kept.csv")
    assert_refused(engine, out, "flows.csv")


@pytest.mark.parametrize("has_manifest", [True, False])
def test_only_our_unchanged_files_are_replaced_and_removed(engine, out, has_manifest):
    if not has_manifest:  # as 0.1.0 left it
        (out / manifest.NAME).unlink()
    mine = {"notes.csv": b"mine", "bills.csv": (out / "bills.csv").read_bytes() + b"checked\n"}
    for name, text in mine.items():
        (out / name).write_bytes(text)
    tables = exergon.run(engine, out=out).tables
    assert {file.name for file in out.glob("*.csv")} == {f"{name}.csv" for name in tables} | mine.keys()
    assert mine.items() <= contents(out).items()


@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_result_that_was_edited_is_the_users(engine, tmp_path, has_manifest):
    out = tmp_path / "out"
    exergon.run(engine, out=out)
    if not has_manifest:
        (out / manifest.NAME).unlink()
    workbook = openpyxl.load_workbook(out / "results.xlsx")
    workbook["metrics"]["E1"] = "my remark"
    workbook.save(out / "results.xlsx")
    (out / "flows.csv").write_text((out / "flows.csv").read_text().replace("900", "901"))
    assert_refused(engine, out, "results.xlsx")
    (out / "results.xlsx").unlink()
    assert_refused(engine, out, "would replace flows.csv, but")


def test_a_manifest_names_no_file_outside_its_folder(engine, out):
    (out / manifest.NAME).write_text(
        manifest.manifest_text(manifest.listed(out) | {"../engine.yaml": manifest.digest(engine)})
    )
    exergon.run(engine, out=out)
    assert engine.exists()


def test_a_full_disk_leaves_the_earlier_results(engine, out, monkeypatch):
    def write_csv(result, table, file):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(exports, "write_csv", write_csv)
    assert_refused(engine, out, r"\.csv: cannot write the file: No space left")


def failing(real, step, fail):
    calls = itertools.count()
    return lambda *arguments: fail() if next(calls) == step else real(*arguments)


def test_a_failure_at_any_rename_leaves_the_earlier_results(engine, out, monkeypatch):
    def refuse():
        raise PermissionError(errno.EACCES, "Permission denied")

    result, before, rename = exergon.run(engine), contents(out), os.rename
    for step in itertools.count():
        monkeypatch.setattr(os, "rename", failing(rename, step, refuse))
        try:
            exergon.save(result, out)
        except exergon.InputError:
            assert contents(out) == before
        else:
            break
    assert step > len(before)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("share", [0, 0.5, 1.1, 1.3])
def test_after_a_kill_the_folder_has_one_run_and_the_next_restores_it(engine, out, share):
    result, before = exergon.run(engine), contents(out)
    if (child := os.fork()) == 0:
        os.rename = failing(os.rename, int(share * len(before)), lambda: os._exit(9))
        try:
            exergon.save(result, out)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9
    assert len({before.get(name) == text for name, text in contents(out).items() if text}) <= 1
    with pytest.raises(exergon.InputError, match="divides by zero"):
        exergon.run(engine, {"price": "1 EUR/MWh / 0"}, out=out)
    assert contents(out) == before


def test_two_runs_at_once_take_turns(engine, out):
    results = [exergon.run(engine, {"price": price}) for price in (10, 20, 30)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda result: exergon.save(result, out), results))
    assert manifest.our_files(out) | {manifest.NAME} == contents(out).keys()


@pytest.mark.parametrize("name", ["trials.csv", "flows.csv", "report.html"])
def test_a_study_is_refused_before_it_begins(engine, write, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert_refused(write(SWEEP, "sweep.yaml"), tmp_path, name)


def test_a_study_keeps_its_trials_and_leaves_another_database_alone(engine, write, out, tmp_path):
    sweep = write(SWEEP, "sweep.yaml")
    exergon.run(sweep, out=out)
    trials = (out / "trials.sqlite").read_bytes()
    exergon.run(engine, out=out)
    assert (out / "trials.sqlite").read_bytes() == trials and not (out / "trials.csv").exists()
    assert len(exergon.run(sweep, out=out).tables["trials"]) == 2
    with closing(sqlite3.connect(tmp_path / "trials.sqlite")) as database:
        database.execute("CREATE TABLE trials (patient TEXT)")
    assert_refused(sweep, tmp_path, "another program's database")


def test_warnings_and_assumptions_reach_every_output(write, command, tmp_path):
    file = write(ENGINE + "warnings: [a draft]\nassumptions: {load: {value: full, reason: no log}}\n")
    printed = json.loads(command("run", file, "--json", "--out", tmp_path / "out").stdout)
    assert printed == json.loads((tmp_path / "out" / "results.json").read_text())
    assert printed["warnings"] == ["a draft"]
    assert {"name": "load", "value": "full", "reason": "no log"} in printed["tables"]["assumptions"]
    workbook = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")
    assert list(workbook["warnings"].values) == [("warning",), ("a draft",)]
    assert ("load", "full", "no log") in workbook["assumptions"].values


def test_convert_and_examples_replace_nothing(write, command, tmp_path, monkeypatch):
    hub = write(HUB, "hub.yaml")
    monkeypatch.chdir(tmp_path)
    for name in ("plan.lp", "cgam-classic.yaml", "cgam.yaml"):
        (tmp_path / name).write_text("mine")
    (tmp_path / "link.mps").symlink_to("nowhere")
    before = contents(tmp_path)
    for words in (("convert", hub, "plan.lp"), ("convert", hub, "link.mps"), ("examples", "cgam-design")):
        done = command(*words)
        assert done.exit_code == 2 and "already here" in done.output
    assert "cannot write" in command("convert", hub, "plan.lp/inside.lp").output
    assert contents(tmp_path) == before


def test_from_pymrio_replaces_nothing(tmp_path):
    system = pytest.importorskip("pymrio").load_test().calc_all()
    (tmp_path / "table.csv").write_text("mine")
    with pytest.raises(exergon.InputError, match="already here"):
        exergon.from_pymrio(system, tmp_path / "table.csv")
    assert contents(tmp_path) == {"table.csv": b"mine"}
