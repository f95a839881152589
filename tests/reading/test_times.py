"""The time axis: when each row is, how long it lasts, and how two tables meet."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from sites import assumed, hours_of, labels, loads, prices, table

import exergon

LOAD, PRICE = "time,load [kW]", "time,price [EUR/MWh]"


def stamps(start, count, step="1h", zone=None, form="%Y-%m-%d %H:%M"):
    return list(pd.date_range(start, periods=count, freq=step, tz=zone).strftime(form))


@pytest.mark.parametrize(
    "text",
    [
        "Date;Hour;load [kW]\n31.12.2024;23;1\n31.12.2024;24;2\n01.01.2025;1;3\n",
        "Date;Hour;load [kW]\n31.12.2024;22;1\n31.12.2024;23;2\n01.01.2025;0;3\n",
        "Date;Hour Ending;load [kW]\n12/31/2024;23:00;1\n12/31/2024;24:00;2\n01/01/2025;01:00;3\n",
        "load [kW];Uhrzeit;Datum\n1;22:00;31. Dez 2024\n2;23:00;31. Dez 2024\n3;00:00;1. Jan 2025\n",
        "Date;Time;load [kW]\n20241231;22:00;1\n;23:00;2\n20250101;00:00;3\n",
        "Date;Hours;load [kW]\n31-12-2024;22\u00a0-\u00a023;1\n31-12-2024;23–24;2\n01-01-2025;00 - 01;3\n",
        "Datum;Anfang;Ende;load [kW]\n31.12.2024;22:00;23:00;1\n31.12.2024;23:00;00:00;2\n01.01.2025;00:00;01:00;3\n",
        "Time;load [kW]\n2024-12-31 22:00-23:00;1\n2024-12-31 23:00-00:00;2\n2025-01-01 00:00-01:00;3\n",
        "Time;load [kW]\n31.12.2024 22:00 - 22:59;1\n31.12.2024 23:00 - 23:59;2\n01.01.2025 00:00 - 00:59;3\n",
        "Time;load [kW]\n2024-12-31T22:00/2024-12-31T23:00;1\n2024-12-31T23:00/2025-01-01T00:00;2\n"
        "2025-01-01T00:00/2025-01-01T01:00;3\n",
        "End;Start;load [kW]\n2024-12-31 23:00;2024-12-31 22:00;1\n2025-01-01 00:00;2024-12-31 23:00;2\n"
        "2025-01-01 01:00;2025-01-01 00:00;3\n",
        "period_end;load [kW]\n2024-12-31 23:00;1\n2025-01-01 00:00;2\n2025-01-01 01:00;3\n",
        "Jahr;Monat;Tag;Stunde;load [kW]\n2024;12;31;23;1\n2024;12;31;24;2\n2025;1;1;1;3\n",
        "Time;load [kW]\n2024-12-31 22:00:02;1\n2024-12-31 22:59:59.997;2\n2025-01-01 00:00:01;3\n",
        "Time;load [kW]\n202412312200;1\n202412312300;2\n202501010000;3\n",
        "Time;load [kW]\n2025-01-01 00:00;3\n2024-12-31 22:00;1\n2024-12-31 23:00;2\n",
    ],
)
def test_three_hours_over_new_year_however_they_are_written(site, text):
    result = site.run(text)
    assert labels(result) == ["2024-12-31 22:00", "2024-12-31 23:00", "2025-01-01 00:00"]
    assert (loads(result), hours_of(result), result.warnings) == ([1, 2, 3], [1, 1, 1], ())


ZONES = ["Europe/Berlin", "Europe/London", "America/Chicago", "Australia/Sydney", "Asia/Kolkata", "UTC"]
CHANGES = ["2024-03-10", "2024-03-31", "2024-04-07", "2024-10-06", "2024-10-27", "2024-11-03", "2024-02-29"]


@st.composite
def spellings(draw, zone=None):
    """How a table is written: its clock, its step in minutes, which end is stamped, and in what form."""
    return {
        "zone": zone or draw(st.sampled_from(ZONES)),
        "minutes": draw(st.sampled_from([15, 30, 60])),
        "at_end": draw(st.booleans()),
        "form": draw(st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y;%H:%M", "%Y-%m-%dT%H:%M:%S%z"])),
        "backwards": draw(st.booleans()),
    }


def written(how, column, start, hours, says_zone=True):
    """A table whose value is 100 plus the hours from midnight UTC to the middle of each row, and its keys."""
    step = timedelta(minutes=how["minutes"])
    midnight, rows = start.replace(hour=0), []
    for begins in (start + number * step for number in range(hours * 60 // how["minutes"])):
        stamp = (begins + step * how["at_end"]).astimezone(ZoneInfo(how["zone"])).strftime(how["form"])
        rows.append(f"{stamp};{100 + (begins + step / 2 - midnight) / timedelta(hours=1):.4f}\n")
    header = "date;time" if ";" in how["form"] else "time"
    keys = {"stamps": "end" if how["at_end"] else "start"}
    keys |= {"time_zone": how["zone"]} if says_zone and "%z" not in how["form"] else {}
    return f"{header};{column}\n" + "".join(rows[:: -1 if how["backwards"] else 1]), keys


@settings(max_examples=120)
@given(spellings(), spellings(), st.sampled_from(CHANGES))
def test_two_tables_meet_in_utc_whatever_their_clocks_and_steps(site, of_load, of_price, day):
    start = datetime.fromisoformat(day).replace(tzinfo=UTC) - timedelta(days=1)
    load, periods = written(of_load, "load [kW]", start + timedelta(hours=3), 44)
    listed, keys = written(of_price, "price [EUR/MWh]", start, 50)
    result = site.run(load, listed, keys, **periods)
    middles = 3 + (np.arange(44 * 60 // of_load["minutes"]) + 0.5) * of_load["minutes"] / 60
    coarser = max(of_load["minutes"], of_price["minutes"]) / 60
    assert loads(result) == approx(100 + middles)
    assert prices(result) == approx(100 + (middles // coarser + 0.5) * coarser)
    assert (result.metrics["duration"], result.warnings) == (44, ())


@settings(max_examples=60)
@given(st.data(), st.sampled_from(ZONES[:4]), st.sampled_from(CHANGES))
def test_two_tables_on_one_unnamed_clock_meet_over_its_changes(site, data, zone, day):
    start = datetime.fromisoformat(day).replace(tzinfo=UTC) - timedelta(days=1)
    of_load, of_price = ({**data.draw(spellings(zone)), "form": "%Y-%m-%d %H:%M"} for _ in range(2))
    load, periods = written(of_load, "load [kW]", start + timedelta(hours=3), 44, says_zone=False)
    listed, keys = written(of_price, "price [EUR/MWh]", start, 50, says_zone=False)
    result = site.run(load, listed, keys, **periods)
    middles = 3 + (np.arange(44 * 60 // of_load["minutes"]) + 0.5) * of_load["minutes"] / 60
    coarser = max(of_load["minutes"], of_price["minutes"]) / 60
    assert prices(result) == approx(100 + (middles // coarser + 0.5) * coarser)
    assert (result.metrics["duration"], result.warnings) == (44, ())


@given(st.lists(st.integers(0, 500), min_size=48, max_size=48), st.sampled_from(["5min", "20min", "2h", "6h"]))
def test_a_meters_energy_is_kept_at_any_step(site, energies, step):
    (site.folder / "meter.csv").write_text(table("time,load [kWh]", stamps("2024-05-01", 48, "30min"), energies))
    count = pd.Timedelta("1D") // pd.Timedelta(step)
    result = site.run(table("time,x", stamps("2024-05-01", count, step), None), column={"file": "meter.csv"})
    assert np.dot(loads(result), hours_of(result)) == approx(sum(energies))


@pytest.mark.parametrize(("day", "count", "skipped"), [("2024-03-31", 23, "02:00"), ("2024-10-27", 25, None)])
def test_numbered_hours_and_a_day_in_a_row_on_the_days_of_a_change(site, day, count, skipped):
    following = f"{datetime.fromisoformat(day) + timedelta(days=1):%Y-%m-%d}"
    expected = stamps(day, count + 24, zone="Europe/Rome")
    numbers = [*range(1, count + 1), *range(1, 25)]
    numbered = site.run(table("date,ora,load [kW]", [day] * count + [following] * 24, numbers, None))
    values = [str(number) for number in range(1, count + 25)]
    first = values[:count] + [""] * (25 - count)
    text = f"date,{','.join(map(str, range(1, 26)))},Total\n{day},{','.join(first)},9\n"
    by_day = site.run(
        text + f"{following},{','.join(values[count:])},,9\n",
        column={"column": "value", "unit": "kW"},
        layout="day_per_row",
    )
    for result in (numbered, by_day):
        assert [label[:16] for label in labels(result)] == expected
        assert (loads(result), result.warnings) == (list(range(1, count + 25)), ())
    assert f"{day} {skipped}" not in expected


def test_half_hourly_settlement_periods(site):
    result = site.run(table("Settlement Date,Settlement Period,load [kWh]", ["2024-01-15"] * 48, None, [1] * 48))
    assert (labels(result)[1], loads(result)) == ("2024-01-15 00:30", [2] * 48)


@pytest.mark.parametrize("header", ["MTU (CET/CEST)", "MTU"])
def test_a_market_export_that_lists_the_skipped_hour_with_no_price(site, header):
    spans = [f"31.03.2024 {hour:02}:00 - 31.03.2024 {hour + 1:02}:00" for hour in range(5)]
    listed = table(f"{header},price [EUR/MWh],Currency", spans, [10, 20, "", 40, 50], ["EUR"] * 5)
    result = site.run(table(LOAD, stamps("2024-03-31", 4, zone="Europe/Berlin"), None), listed)
    assert prices(result) == approx([10, 20, 40, 50])


@pytest.mark.parametrize(("start", "step"), [("2024-03-31 01:00", "1h"), ("2024-10-27 01:30", "15min")])
@pytest.mark.parametrize("zone", ["", " (CET)"])
def test_starts_and_ends_in_two_columns_over_a_change(site, start, step, zone):
    edges = stamps(start, 13, step, "Europe/Oslo", "%d.%m.%Y %H:%M:%S")
    result = site.run(table(f"Delivery Start{zone},Delivery End{zone},load [kW]", edges[:-1], edges[1:], None))
    assert (loads(result), set(hours_of(result))) == (list(range(1, 13)), {pd.Timedelta(step).seconds / 3600})


def test_a_market_that_goes_from_hours_to_quarter_hours(site):
    edges = [*stamps("2025-09-30 22:00", 2), *stamps("2025-10-01", 5, "15min")]
    listed = table(PRICE, [f"{a} - {b}" for a, b in pairwise(edges)], [7, 9, 1, 2, 3, 6])
    assert prices(site.run(table(LOAD, stamps("2025-09-30 22:00", 3), None), listed)) == approx([7, 9, 3])


def test_cet_is_local_time_unless_the_table_has_no_change(site):
    utc = table(PRICE, stamps("2024-03-30 22:00", 9, form="%Y-%m-%dT%H:%MZ"), None)
    for zone in ("Europe/Paris", "Etc/GMT-1"):
        result = site.run(table("time (CET),load [kW]", stamps("2024-03-31", 5, zone=zone), None), utc)
        assert prices(result) == approx([2, 3, 4, 5, 6])


@pytest.mark.parametrize(
    "months",
    [["2024-01", "2024-02"], ["Jan 2024", "February 2024"], ["2024-01-31", "2024-02-29"], ["01/2024", "02/2024"]],
)
def test_monthly_prices(site, months):
    result = site.run(table(LOAD, stamps("2024-01-31 23:00", 2), None), table(PRICE, months, [30, 50]))
    assert prices(result) == approx([30, 50])


def test_daily_periods_take_all_the_hours_of_a_long_day(site):
    hours = stamps("2024-10-26", 24 + 25 + 24, zone="Europe/Berlin")
    result = site.run(table(LOAD, stamps("2024-10-26", 3, "1D"), None), table(PRICE, hours, None))
    assert prices(result) == approx([12.5, 37, 61.5])


def test_a_tariff_by_time_of_day_holds_for_every_day(site):
    tariff = table(PRICE, ["06:00-22:00", "22:00-06:00"], [200, 80])
    assert prices(site.run(table(LOAD, stamps("2024-01-01 04:00", 7, "4h"), None), tariff)) == approx(
        [140, 200, 200, 200, 140, 80, 140]
    )


def test_another_years_table_by_the_calendar(site):
    load, listed = table(LOAD, stamps("2024-02-28", 3, "1D"), None), table(PRICE, stamps("2019-02-27", 4, "1D"), None)
    with pytest.raises(exergon.InputError, match="add align: calendar"):
        site.run(load, listed)
    assert prices(site.run(load, listed, {"align": "calendar"})) == approx([2, 2, 3])


def test_periods_with_a_start_or_with_none_still_join_by_time(site):
    (site.folder / "meter.csv").write_text(table(LOAD, stamps("2024-07-01 02:00", 8, "30min"), None))
    keys = {"file": None, "count": 2, "step": "1 h", "column": {"file": "meter.csv"}}
    listed = table(PRICE, stamps("2024-07-01", 6), None)
    result = site.run(None, listed, **keys)
    assert (loads(result), prices(result)) == (approx([1.5, 3.5]), approx([3, 4]))
    assert assumed(result)["periods.start"] == "2024-07-01 02:00"
    result = site.run(None, listed, start="2024-07-01 03:00", **keys)
    assert (loads(result), prices(result), labels(result)[0]) == (
        approx([3.5, 5.5]),
        approx([4, 5]),
        "2024-07-01 03:00",
    )


def test_what_no_period_needs_may_be_missing(site):
    times = stamps("2024-01-01", 8)
    listed = table(PRICE, times[:6] + times[7:], [1, 2, 3, "n/e", "-", 6, 8])
    assert prices(site.run(table(LOAD, times[:3], None), listed)) == approx([1, 2, 3])
    with pytest.raises(exergon.InputError, match=r"row 5, column price .*missing"):
        site.run(table(LOAD, times[:4], None), listed)
    with pytest.raises(exergon.InputError, match=r"row 7: the rows after this one are missing.*2024-01-01 06:00"):
        site.run(table(LOAD, times[5:], None), listed)


@pytest.mark.parametrize(
    ("load", "listed", "words"),
    [
        (stamps("2024-07-01", 3), stamps("2024-07-01", 3, form="%Y-%m-%d %H:%M+02:00"), "name no time zone"),
        (stamps("2024-03-31", 4, zone="Europe/Berlin"), stamps("2024-03-31", 6), "only one has a clock change"),
        (stamps("2024-01-01 01:00", 24), stamps("2024-01-01", 26), "Add stamps: start or stamps: end"),
    ],
)
def test_a_doubt_about_the_clock_is_a_warning(site, load, listed, words):
    (warning,) = site.run(table(LOAD, load, None), table(PRICE, listed, None)).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("times", "keys", "words"),
    [
        ([s for s in stamps("2024-09-14", 5) if "02:00" not in s], {}, "comes 2 h after"),
        (stamps("2024-03-31", 4), {"time_zone": "Europe/Berlin"}, r"row 4.*no 2024-03-31 02:00.*time_zone: UTC\+01:00"),
        (stamps("2024-10-27", 5), {"time_zone": "Europe/Berlin"}, "comes 2 h after"),
        (stamps("2024-01-01", 2), {"time_zone": "Europe/Berln"}, "did you mean 'Europe/Berlin'"),
        (stamps("2024-01-01", 4, "15min"), {"step": "1 h"}, "comes 0.25 h after"),
        (stamps("2024-01-01", 4, "15min", form="%H:%M"), {"step": "1 h"}, "comes 0.25 h after"),
        (stamps("2024-01-01", 2), {"layout": "day_per_row"}, "24, 48 or 96 columns"),
    ],
)
def test_what_cannot_be_is_refused(site, times, keys, words):
    with pytest.raises(exergon.InputError, match=words):
        site.run(table(LOAD, times, None), **keys)


def test_a_column_called_hours_weighs_only_what_has_no_other_length(site):
    day = stamps("2024-01-15", 24)
    header = "time,load [kW],hours"
    assert site.run(table(header, day, None, [0.5] * 24)).metrics["duration"] == 24
    assert site.run(table(header, day, None, [365] * 24)).metrics["duration"] == 8760
    assert site.run(table(header, day[:2] + stamps("2024-07-15", 2), None, [100] * 4)).metrics["duration"] == 400
    assert site.run(table("hours,load [kW]", list(range(1, 25)), None)).metrics["duration"] == 24
    assert site.run("season,hours,load [kW]\na,1,5\nb,2,6\nc,3,9\n").metrics["duration"] == 6
    meter = table(header, day, None, range(5000, 5024))
    with pytest.raises(exergon.InputError, match="add hours: hours if it does, or else ignore: hours"):
        site.run(meter)
    assert site.run(meter, ignore="hours").metrics["duration"] == 24


def test_typical_hours_take_the_prices_of_their_own_times(site):
    load = table("time,load [kW],hours", [*stamps("2024-01-02", 2), *stamps("2024-01-03", 2)], None, [2190] * 4)
    assert prices(site.run(load, table(PRICE, stamps("2024-01-01", 72), None))) == approx([25, 26, 49, 50])


def test_one_of_several_series_in_a_table(site):
    times = stamps("2024-01-01", 2)
    listed = table(PRICE + ",Sequence", sorted(times * 2), None, ["Sequence 1", "Sequence 2"] * 2)
    with pytest.raises(exergon.InputError, match=r"add where: \{Sequence: Sequence 1\}"):
        site.run(table(LOAD, times, None), listed)
    assert prices(site.run(None, listed, {"where": {"Sequence": "Sequence 2"}})) == approx([2, 4])
