"""The one reader of tables, as people and spreadsheets save them."""

from exergon.files.tables.cells import Cell, is_workbook, read_cells, sheet_names
from exergon.files.tables.table import Layout, Table, fold

__all__ = ["Cell", "Layout", "Table", "fold", "is_workbook", "read_cells", "sheet_names"]
