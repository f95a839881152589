"""Files beyond the limits are refused, by a process that has too little memory to try them."""

import os
import subprocess
import sys
import zipfile

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")

PLANT = """format: 1
kind: structure
parameters: {x: 1}
flows:
  gas: {type: resource, exergy: 4 kW}
  heat: {type: product, exergy: x * 1 kW}
components:
  boiler: {fuel: gas, product: heat}
"""
STUDY = "format: 1\nkind: study\nmodel: plant.yaml\nmethod: sweep\n"
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(10))
CAPPED = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); from exergon.cli import main; main()"


def refusal(folder, name, code=2):
    (folder / "plant.yaml").write_text(PLANT)
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, "run", name]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (code, ""), done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("aliases.yaml", PLANT + ALIASES, "1,000,000 entries"),
        ("deep.yaml", PLANT + "title: " + "[" * 100_000, "nest"),
        ("nested.yaml", PLANT + "title: " + "[" * 40 + "]" * 40, "30 deep"),
        ("deep.json", "[" * 100_000, "deep"),
        ("long.yaml", PLANT.replace("x: 1", "x: " + "1+" * 50_000 + "1"), "2,000 characters"),
        ("periods.yaml", PLANT + "periods: {count: 9999999999}", "1,100,000 periods"),
        ("steps.yaml", STUDY + "variables: {x: {min: 0, max: 1, step: 1e-12}}", "2,000,000"),
        ("samples.yaml", STUDY + "variables: {x: {min: 0, max: 1}}\nsamples: 9999999999", "samples"),
        ("entities.xml", f'<!DOCTYPE root [<!ENTITY e0 "x">{ENTITIES}]><root>&e10;</root>', "entities"),
    ],
    ids=lambda value: value if value.endswith((".yaml", ".json", ".xml")) else "",
)
def test_a_small_file_that_would_grow(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert words in refusal(tmp_path, name)


@pytest.mark.parametrize(("large", "words"), [("model.yaml", "20 MB"), ("log.csv", "200 MB")])
def test_a_large_file(tmp_path, large, words):
    (tmp_path / "model.yaml").write_text(PLANT + "periods: {file: log.csv}")
    with (tmp_path / large).open("ab") as file:
        file.truncate(3 * 2**30)
    assert words in refusal(tmp_path, "model.yaml")


def test_a_workbook_with_one_far_cell(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "x", 1
    book.save(tmp_path / "log.xlsx")
    (tmp_path / "model.yaml").write_text(PLANT + "periods: {file: log.xlsx}")
    assert "cells" in refusal(tmp_path, "model.yaml")


def test_an_open_document_sheet_of_repeated_cells(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="5000">{cell}</table:table-row>'
    with zipfile.ZipFile(tmp_path / "log.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<content><table:table table:name="Log">{row}</table:table></content>')
    (tmp_path / "model.yaml").write_text(PLANT + "periods: {file: log.ods}")
    assert "cells" in refusal(tmp_path, "model.yaml")


def test_a_job_within_the_limits_that_the_memory_cannot_hold(tmp_path):
    hub = "format: 1\nkind: hub\nperiods: {count: 1000000}\ndemands: {heat: 1 kW}\nmarkets: {gas: {buy: 1 EUR/MWh}}\n"
    units = "".join(f"  boiler_{i}: {{input: gas, outputs: {{heat: 0.9}}}}\n" for i in range(40))
    (tmp_path / "model.yaml").write_text(f"{hub}units:\n{units}")
    assert "more memory" in refusal(tmp_path, "model.yaml", code=3)
