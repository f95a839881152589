"""The one reader of tables, as people and spreadsheets save them."""

from exergon.files.tables.cells import Cell, as_text, is_workbook
from exergon.files.tables.headers import fold
from exergon.files.tables.opening import read_cells, sheet_names
from exergon.files.tables.table import Layout, Table

__all__ = ["Cell", "Layout", "Table", "as_text", "fold", "is_workbook", "read_cells", "sheet_names"]
