"""The files are written a column at a time. They must say what Python's own writers and a spreadsheet's reader do."""

import csv
import io
import json
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from exergon.measures import NUMBER
from exergon.report import cells, exports, workbook
from exergon.result import Column, Result

TEXTS = ["=1+1", "<b>&amp;", ' a, "b" ', "two\nlines", "cr\rlf", "bell\x07", "_x0041_", "<r>rich</r>", "Wärme ☀", "007"]


def result_of(**columns):
    return Result("t", {}, {"table": lambda: columns})


def written(write, *arguments):
    file = io.StringIO(newline="")
    write(*arguments, file)
    return file.getvalue()


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(), st.one_of(st.none(), st.booleans(), st.integers(), st.text())), max_size=6))
def test_json_and_csv_hold_every_digit_and_letter(rows):
    numbers = np.array([number for number, _ in rows], dtype=float)
    result = result_of(x=Column(numbers, NUMBER), y=Column([other for _, other in rows]))
    assert written(exports.write_json, result) == json.dumps(result.to_dict()) + "\n"
    expected = [[repr(x) if math.isfinite(x) else "", "" if y is None else str(exports.inert(y))] for x, y in rows]
    text = written(exports.write_csv, result, "table")
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["x", "y"], *expected]


def test_numbers_of_every_size_are_spelt_as_python_spells_them():
    random = np.random.default_rng(0)
    numbers = random.normal(size=20_000) * 10.0 ** random.integers(-25, 25, 20_000)
    numbers = np.concatenate([numbers, numbers.round(2), 10.0 ** np.arange(-25, 25)])
    assert cells.as_text(numbers, repr) == list(map(repr, numbers.tolist()))


def test_a_lone_empty_cell_is_still_a_row():
    assert written(exports.write_csv, result_of(name=Column(["a", None])), "table") == 'name\na\n""\n'


@pytest.fixture
def in_small_pieces(monkeypatch):
    monkeypatch.setattr(cells, "_CELLS_AT_ONCE", 1)
    monkeypatch.setattr(cells, "_FEWEST_ROWS", 3)


def test_a_table_of_several_pieces_is_one_json_list(in_small_pieces):
    result = result_of(x=Column(np.arange(10.0), NUMBER))
    assert json.loads(written(exports.write_json, result))["tables"]["table"] == [{"x": x} for x in range(10)]


def test_a_sheet_keeps_text_as_text_and_numbers_as_numbers(tmp_path, in_small_pieces):
    numbers = [1 / 3, -0.0, 1e-7, 2e20, math.nan, math.inf, 5.0, -1234.5678, 0.1, 7.0]
    others = [True, False, 3, None, 2.5, "", "x", None, None, 1]
    result = result_of(name=Column(TEXTS), x=Column(np.array(numbers), NUMBER), other=Column(others))
    workbook.write_workbook(result, tmp_path / "w.xlsx")

    header, *rows = CalamineWorkbook.from_path(tmp_path / "w.xlsx").get_sheet_by_name("table").to_python()
    assert header == ["name", "x", "other"]
    assert [row[0] for row in rows] == TEXTS
    assert [row[1] for row in rows] == [x if math.isfinite(x) else "" for x in numbers]
    assert [row[2] for row in rows] == ["" if each is None else each for each in others]

    sheet = openpyxl.load_workbook(tmp_path / "w.xlsx", read_only=True)["table"]
    assert sheet.calculate_dimension() == "A1:C11"
    assert [cell.data_type for cell in sheet[2]] == ["s", "n", "b"]
