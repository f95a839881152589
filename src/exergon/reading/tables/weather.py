"""Weather files as their publishers lay them out: EnergyPlus, the NSRDB, TMY3 and PVGIS.

Each becomes a plain table, with what its format fixes and its header does not say: units, the clock, and which part
of its period a row's time marks.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from exergon.errors import InputError
from exergon.reading.tables.cells import Cell, Cells, as_text
from exergon.reading.tables.headers import HEADER_WITHIN
from exergon.reading.tables.stamps import HOUR, MINUTE


@dataclass(frozen=True)
class Weather:
    format: str
    offset: int | None
    """Seconds by which its clock is ahead of UTC, all year."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column."""
    stamps_end: bool = False
    typical: bool = False
    """It stands for any year."""


class _Field(NamedTuple):
    name: str
    unit: str = ""
    missing: float | None = None
    """This value, or a larger one, means that there is none."""


# From the seventh field on, as in the EnergyPlus Weather File Data Dictionary. Radiation is given there in Wh/m² over
# the hour, which is its mean in W/m².
_EPW_FIELDS = (
    _Field("Dry Bulb Temperature", "°C", 99.9),
    _Field("Dew Point Temperature", "°C", 99.9),
    _Field("Relative Humidity", "%", 999),
    _Field("Atmospheric Station Pressure", "Pa", 999999),
    _Field("Extraterrestrial Horizontal Radiation", "W/m^2", 9999),
    _Field("Extraterrestrial Direct Normal Radiation", "W/m^2", 9999),
    _Field("Horizontal Infrared Radiation Intensity", "W/m^2", 9999),
    _Field("Global Horizontal Radiation", "W/m^2", 9999),
    _Field("Direct Normal Radiation", "W/m^2", 9999),
    _Field("Diffuse Horizontal Radiation", "W/m^2", 9999),
    _Field("Global Horizontal Illuminance", missing=999900),
    _Field("Direct Normal Illuminance", missing=999900),
    _Field("Diffuse Horizontal Illuminance", missing=999900),
    _Field("Zenith Luminance", missing=9999),
    _Field("Wind Direction", missing=999),
    _Field("Wind Speed", "m/s", 999),
    _Field("Total Sky Cover", missing=99),
    _Field("Opaque Sky Cover", missing=99),
    _Field("Visibility", "km", 9999),
    _Field("Ceiling Height", "m", 99999),
    _Field("Present Weather Observation"),
    _Field("Present Weather Codes"),
    _Field("Precipitable Water", "mm", 999),
    _Field("Aerosol Optical Depth", missing=0.999),
    _Field("Snow Depth", "cm", 999),
    _Field("Days Since Last Snowfall", missing=99),
    _Field("Albedo", missing=999),
    _Field("Liquid Precipitation Depth", "mm", 999),
    _Field("Liquid Precipitation Quantity", "h", 99),
)
_EPW_TIME_FIELDS = 6
"""Year, month, day, hour, minute, and the flags of the data's source."""
_NSRDB_UNITS = {
    **dict.fromkeys(("GHI", "DNI", "DHI", "Clearsky GHI", "Clearsky DNI", "Clearsky DHI"), "W/m^2"),
    "Temperature": "°C",
    "Dew Point": "°C",
    "Pressure": "mbar",
    "Relative Humidity": "%",
    "Wind Speed": "m/s",
}
_PVGIS_UNITS = {
    **dict.fromkeys(("G(i)", "Gb(i)", "Gd(i)", "Gr(i)", "G(h)", "Gb(n)", "Gd(h)", "IR(h)"), "W/m^2"),
    "P": "W",
    "T2m": "°C",
    "RH": "%",
    "WS10m": "m/s",
    "SP": "Pa",
}


def as_plain_table(cells: Cells) -> tuple[Cells, Weather | None]:
    """Any other table comes back as it is."""
    for recognise in (_energy_plus, _nsrdb, _tmy3, _pvgis):
        if len(cells.rows) > 1 and (found := recognise(cells)):
            return found
    return cells, None


def _number(cell: Cell) -> float | None:
    text = as_text(cell)
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text) else None


def _offset(hours: Cell) -> int | None:
    ahead = _number(hours)
    return None if ahead is None or abs(ahead) > 14 else round(ahead * HOUR)


def _from_row(cells: Cells, top: int) -> Cells:
    return replace(cells, rows=cells.rows[top:], numbers=cells.numbers[top:])


def _energy_plus(cells: Cells) -> tuple[Cells, Weather] | None:
    openings = [as_text(row[0]).upper() for row in cells.rows[:HEADER_WITHIN]]
    if "LOCATION" not in openings or "DATA PERIODS" not in openings or len(cells.rows[0]) < 10:
        return None
    top = openings.index("DATA PERIODS")
    per_hour = int(_number(cells.rows[top][2]) or 1)
    fields = _EPW_FIELDS[: len(cells.rows[top]) - _EPW_TIME_FIELDS]
    rows: list[list[Cell]] = [["Year", "Month", "Day", "Hour", "Minute", *(each.name for each in fields)]]
    for row, line in zip(cells.rows[top + 1 :], cells.numbers[top + 1 :], strict=True):
        hour, minute = _number(row[3]), _number(row[4])
        if hour is None or minute is None:
            raise InputError("the hour or the minute is not a number", file=cells.place, line=line)
        # Hour 1 ends at 01:00. An hourly file has 0 or 60 as its minute, and a finer one the minute that ends the row.
        start = (hour - 1) * HOUR + (0 if per_hour == 1 else ((minute or 60) - 60 / per_hour) * MINUTE)
        values = [_unless_missing(cell, each) for cell, each in zip(row[_EPW_TIME_FIELDS:], fields, strict=False)]
        rows.append([*row[:3], start // HOUR, start % HOUR // MINUTE, *values])
    zone = cells.rows[openings.index("LOCATION")][8]
    weather = Weather("EnergyPlus", _offset(zone), {each.name: each.unit for each in fields}, typical=True)
    return replace(cells, rows=rows, numbers=cells.numbers[top:]), weather


def _unless_missing(cell: Cell, of: _Field) -> Cell:
    value = _number(cell)
    if value is None:
        return cell
    return "" if of.missing is not None and value >= of.missing else value


def _nsrdb(cells: Cells) -> tuple[Cells, Weather] | None:
    about = dict(zip(map(as_text, cells.rows[0]), cells.rows[1], strict=True))
    if len(cells.rows) < 3 or "Time Zone" not in about or cells.rows[2][:3] != ["Year", "Month", "Day"]:
        return None
    stated = {key.removesuffix(" Units"): as_text(unit) for key, unit in about.items() if key.endswith(" Units")}
    units = {name: stated.get(name) or unit for name, unit in _NSRDB_UNITS.items()}
    return _from_row(cells, 2), Weather("NSRDB", _offset(about["Time Zone"]), units)


def _tmy3(cells: Cells) -> tuple[Cells, Weather] | None:
    if cells.rows[1][:2] != ["Date (MM/DD/YYYY)", "Time (HH:MM)"] or len(cells.rows[0]) < 4:
        return None
    return _from_row(cells, 1), Weather("TMY3", _offset(cells.rows[0][3]), stamps_end=True, typical=True)


def _pvgis(cells: Cells) -> tuple[Cells, Weather] | None:
    for top, row in enumerate(cells.rows[:HEADER_WITHIN]):
        is_typical = row[0] == "time(UTC)"
        if (is_typical or row[0] == "time") and "T2m" in row and {"G(i)", "Gb(i)", "G(h)"} & set(row):
            return _from_row(cells, top), Weather("PVGIS", 0, _PVGIS_UNITS, typical=is_typical)
    return None
