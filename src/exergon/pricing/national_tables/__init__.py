"""Reads a national input–output table: a plain one, or as Eurostat, the OECD or the BEA publish it."""

from __future__ import annotations

from pathlib import Path

from exergon.errors import InputError
from exergon.pricing.national_tables import bea, eurostat, long_form, oecd, plain
from exergon.pricing.national_tables.matrix import Choice, Matrix, NationalTable, wide_matrix
from exergon.pricing.national_tables.plain import pymrio_as_csv
from exergon.pricing.national_tables.sheets import choose_sheet

__all__ = ["Choice", "NationalTable", "pymrio_as_csv", "read"]


def read(file: Path, use_file: Path | None, choice: Choice) -> NationalTable:
    """``file`` is a symmetric table, or the supply or make table that goes with ``use_file``."""
    layout, matrix = _open(file, choice)
    if use_file is None:
        if layout == "BEA":
            raise matrix.fault("name the BEA's make or supply table under 'table', and its use table under 'use'")
        if layout == "Eurostat":
            return eurostat.symmetric(matrix, choice.notes)
        return oecd.read(matrix, choice.notes) if layout == "OECD" else plain.read(matrix, choice.notes)
    other_layout, use = _open(use_file, choice)
    if layout != other_layout or layout not in ("Eurostat", "BEA"):
        raise InputError("with 'use', both tables must be Eurostat's or both the BEA's")
    if matrix.year and use.year and matrix.year != use.year:
        raise InputError(f"'table' is of {matrix.year}, but 'use' of {use.year}")
    join = bea.supply_and_use if layout == "BEA" else eurostat.supply_and_use
    return join(matrix, use, choice.notes)


def _open(file: Path, choice: Choice) -> tuple[str, Matrix]:
    cells, year = choose_sheet(file, choice)
    if found := long_form.read(cells, choice):
        return found
    if choice.year and not year:
        choice.notes.warn(f"{file.name} names no year, so life_cycle.year is not used.")
    if matrix := eurostat.from_workbook(cells, year):
        return "Eurostat", matrix
    if choice.country:
        choice.notes.warn(f"life_cycle.country picks nothing in {file.name}, and is not used.")
    if matrix := bea.from_workbook(cells, year):
        return "BEA", matrix
    matrix = wide_matrix(cells)
    return "OECD" if oecd.is_theirs(matrix) else "plain", matrix
