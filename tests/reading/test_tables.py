"""Tables as people save them, through a structure's periods."""

import contextlib
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
from helpers import row_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.reading.tables import numbers

PLANT = """
kind: structure
periods: {file: log.csv, unit: kW}
flows:
  gas: {type: resource, price: 10 EUR/MWh}
  wärme: {type: product}
components:
  boiler: {fuel: gas, product: wärme}
"""
CLEAN = "time,gas,wärme\n2024-02-28 23:00,1200.5,300\n2024-02-29 00:00,0,0\n2024-02-29 01:00,2400,500\n"


@pytest.fixture
def run(write, tmp_path):
    def running(text, encoding="utf-8", **periods):
        if text is not None:
            (tmp_path / "log.csv").write_bytes(text.encode(encoding))
        changes = periods.pop("changes", {})
        return exergon.run(write(PLANT), {f"periods.{key}": value for key, value in periods.items()} | changes)

    return running


def log(*stamps):
    return "time;gas;wärme\n" + "".join(f"{stamp};2;1\n" for stamp in stamps)


def hours(start, count, form="%Y-%m-%d %H:%M"):
    return [(datetime.fromisoformat(start) + timedelta(hours=i)).strftime(form) for i in range(count)]


def assert_clean(result):
    assert row_of(result, "flows", "exergy", name="gas") == approx([1200.5, 0, 2400])
    assert row_of(result, "products", "state") == ["2024-02-28 23:00", "2024-02-29 00:00", "2024-02-29 01:00"]
    assert (result.metrics["total_cost"], result.metrics["unit_cost.wärme"]) == approx((36.005, 36.005 / 0.8))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "Zeit;GAS;Wärme\n28.02.2024 23:00;1.200,5;300\n29.02.2024 00:00;0;0\n29.02.2024 01:00;2.400;500\n",
        'time,gas,wärme\n2/28/2024 11:00 PM,"1,200.5",300\n2/29/2024 12:00 AM,0,0\n2/29/2024 1:00 AM,"2,400",500\n',
        "Boiler log,,\nSite:,North,\n\n" + CLEAN.replace("300\n", "300\n,,\n") + "\n\n",
        "time,gas [MW],wärme (W)\n2024-02-28T23:00Z,1.2005,3e5\n2024-02-29T00:00Z,0,0\n2024-02-29T01:00Z,2.4,5e5\n",
        "sep=;\ndate;hour;gas;wärme\n;;MWh;kW\n28 Feb 2024;23:00;1,2005;300\n"
        "28 Feb 2024;24:00;0;0\n29-Feb-24;1:00;2,4;500\n",
        "time,gas,wärme\n45350.95833,1200.5,300\n45351,0,0\n45351.04167,2400,500\n",
        "time,gas,wärme\n1709161200,1200.5,300\n1709164800,0,0\n1709168400,2400,500\n",
        "TIME,GAS [MWH],WÄRME [kW_th]\n,-,-\n"
        "2024-02-28 23:00,1.2005,300\n2024-02-29 00:00,0,0\n2024-02-29 01:00,2.4,500\n",
        CLEAN + "Total,3600.5,800\n",
        "\n".join([CLEAN.split("\n")[0], *CLEAN.split("\n")[:0:-1]]),
    ],
)
def test_the_same_table_however_it_is_saved(run, text, encoding):
    assert_clean(run(text, encoding))


def test_a_workbook(run, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Log")
    for row in (["Boiler log"], [], [None, "Time", "Gas", "Wärme"]):
        sheet.append(row)
    for stamp, gas, heat in zip(hours("2024-02-28 23:00", 3), (1200.5, "0", 2400), (300, 0, 500), strict=True):
        sheet.append([None, datetime.fromisoformat(stamp), gas, heat])
    book.save(tmp_path / "log.xlsx")
    assert_clean(run(None, file="log.xlsx"))


def test_an_open_document_sheet(run, tmp_path):
    def cell(text):
        if text[0].isdigit() and ":" not in text:
            return f'<table:table-cell office:value-type="float" office:value="{text}"/>'
        if text[0].isdigit():
            return f'<table:table-cell office:value-type="date" office:date-value="{text.replace(" ", "T")}:00"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row.split(',')))}</table:table-row>" for row in CLEAN.splitlines()
    )
    with zipfile.ZipFile(tmp_path / "log.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        sheet = f'<table:table table:name="Log">{rows}</table:table>'
        book.writestr("content.xml", f"<office:document-content>{sheet}</office:document-content>")
    assert_clean(run(None, file="log.ods"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace(",0,0", ",,0"), "log.csv, row 3, column gas: the value is missing"),
        (CLEAN.replace("2400", "24oo"), "row 4, column gas: '24oo' is not a number"),
        (CLEAN.replace("gas", "gass"), "unknown column 'gas'; did you mean 'gass'"),
        (CLEAN.replace("01:00", "05:00"), "row 4, column time: this comes 5 h after"),
        (CLEAN.replace("01:00", "00:00"), "row 4, column time: this time is the same"),
        (CLEAN.replace("300", "300,5"), "row 2: there are more values than headers"),
        (CLEAN.replace("gas", "gas [kg/s]"), "expected a power, but kg/s is a unit of a mass flow"),
        (CLEAN.replace("gas", "gas [USD/MWh]"), "in USD, but the model's currency is EUR"),
        ("gas;wärme\n1.200;300\n", "'1.200' can have a decimal mark or a thousands separator"),
        (log("01/02/2024", "01/03/2024"), "can have the day or the month first"),
        (CLEAN.replace("500", "5000"), "negative exergy destruction in state 2024-02-29 01:00"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(run, text, words):
    with pytest.raises(exergon.ExergonError, match=words):
        run(text)


def test_a_unit_in_the_model_must_agree_with_the_header(run):
    with pytest.raises(exergon.InputError, match="both as kW and as MW"):
        run(CLEAN.replace("gas", "gas [MW]"), changes={"flows.gas.exergy": {"column": "gas", "unit": "kW"}})


@pytest.mark.parametrize(("rule", "value"), [("zero", 0), ("previous", 1200.5), ("interpolate", 1800.25)])
def test_a_missing_value_is_filled_on_request(run, rule, value):
    result = run(CLEAN.replace(",0,0", ",n/a,0"), missing=rule)
    assert row_of(result, "flows", "exergy", name="gas")[1] == approx(value)
    assert "1 missing values of gas" in result.warnings[0]


@pytest.mark.parametrize(
    ("stamps", "options", "duration"),
    [
        ([s for s in hours("2024-03-31 00:00", 5) if "02:00" not in s], {}, 4),
        (sorted([*hours("2024-10-27 00:00", 5), "2024-10-27 02:00"]), {}, 6),
        (["2024-10-27T02:00+02:00", "2024-10-27T02:00+01:00", "2024-10-27T03:00+01:00"], {}, 3),
        (hours("2024-01-01", 8784, "%d/%m/%Y %H:%M"), {}, 8784),
        (hours("2024-02-01 22:00", 4, "%m/%d/%Y %H:%M"), {}, 4),
        (["01/02/2024", "01/03/2024"], {"dates": "month_first"}, 48),
        ([f"2023-{month:02}-01" for month in range(1, 13)], {}, 8760),
        ([*hours("2024-01-01", 3), "2024-01-01 06:00"], {"gaps": "skip"}, 4),
        ([*hours("2024-01-01", 3), "2024-01-01 06:00"], {"gaps": "hold"}, 7),
    ],
)
def test_how_long_the_rows_last(run, stamps, options, duration):
    result = run(log(*stamps), **options)
    assert result.metrics["duration"] == duration
    assert len(set(row_of(result, "products", "state"))) == len(stamps)


def test_another_file_is_averaged_over_each_period_or_paired_by_rows(run, write):
    quarters = "".join(f"2024-01-01 {i // 4:02}:{i % 4 * 15:02},{i}\n" for i in range(8))
    write("time,spot\n" + quarters, "spot.csv")
    price = {"file": "spot.csv", "column": "spot", "unit": "EUR/MWh", "plus": "1 ct/kWh"}
    result = run(log(*hours("2024-01-01", 2)), changes={"flows.gas.price": price})
    assert row_of(result, "flows", "unit_cost", name="gas") == approx([11.5, 15.5])
    with pytest.raises(exergon.InputError, match="add align: rows"):
        run(log(*hours("2017-01-01", 8)), changes={"flows.gas.price": price})
    result = run(None, changes={"flows.gas.price": {**price, "align": "rows"}})
    assert row_of(result, "flows", "unit_cost", name="gas") == approx(range(10, 18))


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_a_number_reads_back_in_any_locale(value, marks):
    text = f"{value:,.2f}".translate(str.maketrans(",.", marks))
    mark = "point" if marks[1] == "." else "comma"
    assert list(numbers.marks_shown([text])) == [mark]
    assert numbers.number(text, mark) == float(f"{value:.2f}")


@settings(max_examples=150)
@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text(',;\t\n"0.9-:/ eT[', max_size=4))
def test_a_damaged_table_gives_a_result_or_a_message(run, start, length, inserted):
    with contextlib.suppress(exergon.ExergonError):
        assert run(CLEAN[:start] + inserted + CLEAN[start + length :]).metrics["duration"] > 0
