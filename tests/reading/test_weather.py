"""Weather files in their publishers' layouts, with made-up values."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sites import assumed, labels, loads, table

import exergon

YEAR = pd.date_range("2001-01-01", periods=8760, freq="1h")
SOURCE_YEARS = np.array([1996, 2004, 1988, 2011, 2011, 1999, 2005, 2016, 1991, 2003, 2008, 1995])[YEAR.month - 1]
SUN = np.arange(8760) % 1000
EPW_HEAD = "LOCATION,Town,-,XXX,Made up,0,50.0,8.0,1.0,100\nCOMMENTS 1,none\nDATA PERIODS,1,1,Data,Monday, 1/ 1,12/31\n"


def energy_plus(sun=SUN):
    rows = zip(SOURCE_YEARS, YEAR, sun, strict=True)
    return EPW_HEAD + "".join(
        f"{y},{t.month},{t.day},{t.hour + 1},60,?9,5.0,2.0,80,99000,0,0,290,{g},0,0\n" for y, t, g in rows
    )


def tmy3():
    head = '7,"TOWN",XX,1.0,50.0,8.0,100\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C)\n'
    rows = zip(SOURCE_YEARS, YEAR, SUN, strict=True)
    return head + "".join(f"{t:%m/%d}/{y},{t.hour + 1:02}:00,{g},5.0\n" for y, t, g in rows)


def nsrdb():
    head = "Source,Latitude,Time Zone,Local Time Zone,GHI Units\nNSRDB,50.0,1,1,w/m2\nYear,Month,Day,Hour,Minute,GHI\n"
    return head + "".join(
        f"{y},{t.month},{t.day},{t.hour},30,{g}\n" for y, t, g in zip(SOURCE_YEARS, YEAR, SUN, strict=True)
    )


def pvgis():
    rows = zip(SOURCE_YEARS, YEAR, np.roll(SUN, -1), strict=True)  # in UTC, an hour behind the others
    head = "Latitude (decimal degrees): 50.000\nmonth,year\n1,1996\ntime(UTC),T2m,G(h)\n"
    return head + "".join(f"{y}{t:%m%d:%H}10,5.0,{g}.0\n" for y, t, g in rows) + "\nT2m: Air temperature\nPVGIS\n"


FORMATS = [(energy_plus, "Global Horizontal Radiation"), (tmy3, "GHI"), (nsrdb, "GHI"), (pvgis, "G(h)")]


@pytest.mark.parametrize(("make", "column"), FORMATS)
def test_a_typical_year_meets_local_time_in_a_leap_year(site, make, column):
    (site.folder / "weather.csv").write_text(make())
    wanted = {"2024-01-01 00:00": 0, "2024-02-29 12:00": 58 * 24 + 12, "2024-07-01 12:00": 181 * 24 + 11}
    load = table("time,hours", list(wanted), [1, 1, 1])
    keys = {"file": "weather.csv", "column": column, "times": "1000 m²"}
    result = site.run(load, column=keys, time_zone="Europe/Berlin")
    assert loads(result) == approx(SUN[list(wanted.values())])
    assert (result.warnings, assumed(result)["weather.csv: align"]) == ((), "any year")


@pytest.mark.parametrize(("make", "column"), FORMATS[:2])
def test_a_typical_year_as_the_periods(site, make, column):
    result = site.run(make(), column={"column": column, "times": "1000 m²"})
    assert (result.metrics["duration"], labels(result)[0][4:], result.warnings) == (8760, "-01-01 00:00", ())
    assert loads(result) == approx(SUN)


def test_energy_plus_marks_a_missing_value_with_nines(site):
    with pytest.raises(exergon.InputError, match="row 6, column Global Horizontal Radiation: the value is missing"):
        site.run(energy_plus(np.where(SUN == 2, 9999, SUN)), column={"column": FORMATS[0][1], "times": "1 m²"})


def test_a_report_of_energy_plus_has_no_year_and_ends_its_hours(site):
    times = [f" 01/{day:02}  {hour:02}:00:00" for day in (1, 2) for hour in range(1, 25)]
    result = site.run(table("Date/Time,load [J](Hourly)", times, [3.6e6] * 48))
    assert (labels(result)[0][4:], loads(result), result.warnings) == ("-01-01 00:00", approx([1] * 48), ())
