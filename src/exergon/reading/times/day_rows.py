"""A table with a row for each day, and a column for each of its hours, half hours or quarter hours."""

from __future__ import annotations

from datetime import timedelta

from exergon.reading.tables import Table, as_text, numbers
from exergon.reading.tables.body import Row
from exergon.reading.tables.headers import Header, is_data
from exergon.reading.tables.stamps import DAY, EPOCH, HOUR, TimeFault
from exergon.reading.tables.totals import names_a_sum
from exergon.reading.times.clocks import Zone, times_through_a_day
from exergon.reading.times.columns import TimeColumns

_STEPS_IN_A_DAY = (24, 48, 96)


def as_series(table: Table, named: int | None, zone: Zone | None) -> Table:
    """The same values with a row for each, in the columns ``time`` and ``value``. The others keep their names."""
    finder = TimeColumns(table, zone, None)
    date = finder.date_column() if named is None else named
    if date is None:
        raise table.fault(None, None, "with layout: day_per_row, the table needs a column of dates")
    try:
        midnights = finder.dates(date, table.cells(date)).midnights.tolist()
    except TimeFault as fault:
        raise table.fault(fault.row, date, fault.message) from None
    columns = _value_columns(table, date)
    in_a_day = next((each for each in _STEPS_IN_A_DAY if len(columns) in (each, each * 25 // 24)), None)
    if in_a_day is None:
        message = (
            f"with layout: day_per_row, 24, 48 or 96 columns of values follow the date, but here {len(columns)} do"
        )
        raise table.fault(None, None, message)

    others = [column for column in range(len(table.headings)) if column != date and column not in columns]
    others = [column for column in others if not names_a_sum(table.headers[column])]
    rows = []
    for row, midnight in enumerate(midnights):
        cells = table.rows[row]
        values = [cells[column] for column in columns]
        given = [value for value in values if as_text(value).lower() not in numbers.MISSING]
        times = times_through_a_day(midnight, len(given), DAY // in_a_day, zone)
        if times is not None:
            values = given
        elif any(value != "" for value in values[in_a_day:]):
            raise table.fault(row, None, f"this day has {len(given) * DAY // in_a_day / HOUR:g} hours of values")
        for value, start in zip(
            values, range(0, DAY, DAY // in_a_day) if times is None else times.tolist(), strict=False
        ):
            moment = EPOCH + timedelta(seconds=midnight + start)
            rows.append(Row(table.row_numbers[row], [moment, value, *(cells[column] for column in others)]))

    units = {table.unit(column) for column in columns}
    value_heading = Header("value", units.pop() if len(units) == 1 else "")
    time_heading = Header(table.headers[date])
    return table.reshaped([time_heading, value_heading, *(table.headings[column] for column in others)], rows)


def _value_columns(table: Table, date: int) -> list[int]:
    """Those after the date, but for a day's total and for text, such as the weekday."""
    columns = []
    for column in range(date + 1, len(table.headings)):
        filled = [cell for cell in table.peek(column) if as_text(cell).lower() not in numbers.MISSING]
        has_numbers = any(map(is_data, filled)) if filled else bool(table.headers[column])
        if has_numbers and not names_a_sum(table.headers[column]):
            columns.append(column)
    return columns
