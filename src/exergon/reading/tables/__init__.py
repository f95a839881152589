"""The one reader of tables, as people and spreadsheets save them."""

from exergon.reading.tables.cells import Cell, as_text, is_workbook
from exergon.reading.tables.headers import fold
from exergon.reading.tables.opening import read_cells, sheet_names
from exergon.reading.tables.table import Layout, Table

__all__ = ["Cell", "Layout", "Table", "as_text", "fold", "is_workbook", "read_cells", "sheet_names"]
