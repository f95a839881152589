"""xls files whose container calamine refuses, as Eurostat's exports have. xlrd reads them."""

from __future__ import annotations

import io
from typing import Any


class _Sheet:
    def __init__(self, sheet: Any, date_mode: int) -> None:
        self._sheet, self._date_mode = sheet, date_mode

    def to_python(self, **_: bool) -> list[list[Any]]:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, self._date_mode)
            return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

        return [list(map(value, row)) for row in self._sheet.get_rows()]


class _Workbook:
    """With as much of calamine's interface as is used."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self.sheet_names = book.sheet_names()

    def get_sheet_by_name(self, name: str) -> _Sheet:
        return _Sheet(self._book.sheet_by_name(name), self._book.datemode)


def old_workbook(data: bytes) -> _Workbook | None:
    import xlrd

    try:
        return _Workbook(xlrd.open_workbook(file_contents=data, logfile=io.StringIO()))
    except Exception:  # a damaged file raises whatever xlrd's parser trips over
        return None
