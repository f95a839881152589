"""No row or cell vanishes, no total counts as data, and what is left is named."""

import json
import zipfile

import openpyxl
import pytest
import xlsxwriter
from helpers import MODELS
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from sites import assumed, loads, prices, table

import exergon
from exergon.reading.tables import Table

SEASONS = "season,hours,load [kW]\nWinter,2190,400\nSpring,2190,200\nSummer,2190,40\nAutumn,2190,160\n"
HOURLY = {"step": "1 h"}


@pytest.mark.parametrize(
    "text",
    [
        *(SEASONS + f"{label},8760,200\n" for label in ("Whole year", "", "Σ", "Yhteensä", "Jahressumme", "Kokku")),
        SEASONS + "Total,8760,\nAverage,2190,200\n",
        SEASONS.replace("Winter", "Total,8760,800\nWinter"),
        SEASONS.replace("Summer", "Subtotal,4380,300\nSummer") + "Subtotal,4380,100\nGrand total,8760,200\n",
        SEASONS + "\nSource: the utility's bills\nkW,mean power\n",
        "# season,hours\n" + SEASONS.replace("Summer", "# the boiler is off\nSummer"),
        "# " + SEASONS,
    ],
)
def test_only_the_four_seasons_count(site, text):
    result = site.run(text)
    assert (loads(result), result.metrics["duration"]) == ([400, 200, 40, 160], 8760)


@pytest.mark.parametrize("last", ["Rest of year,2000,10", "Average day,24,150", "Shutdown,100,0"])
def test_a_period_that_only_sounds_like_a_total_counts(site, last):
    assert len(loads(site.run(SEASONS + last))) == 5


def test_a_row_that_may_be_a_total_is_named(site):
    result = site.run(table("load [kW]", [100, 200, 300, 600]), **HOURLY)
    assert len(loads(result)) == 4
    assert "row 5 (600) may sum up the others" in result.warnings[0]


def test_daily_totals_among_the_hours(site):
    text = "time,load [kW]\n2024-01-01 23:00,1\nTotal 01.01.,1\n2024-01-02 00:00,2\n2024-01-02 01:00,3\nMax,3\n"
    result = site.run(text)
    assert (loads(result), assumed(result)["load.csv: rows 3 and 6"]) == ([1, 2, 3], "not data")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load [kW]\n100\n\n300\n400\n", "row 3, column load .*missing"),
        ("load [kW]\n#VALUE!\n300\n400\n", "row 2, column load .*the error #VALUE!"),
        ("load [kW]\n100\n#####\n400\n", "row 3, column load .*the error"),
        ('load [kW],note\n100,"5 inch\n200,\n300,\n', "line 2: a quotation mark opens here"),
        ("time,load [kW]\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n,7\n", "row 4, column time: the time is missing"),
        ("load [TWx]\n100\n200\n", "'TWx' is not a unit"),
        ("load (MBtu/h)\n100\n200\n", "MBtu"),
    ],
)
def test_what_would_vanish_is_refused(site, text, words):
    with pytest.raises(exergon.InputError, match=words):
        site.run(text, unit="kW", **HOURLY)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load [kW],cooling [kW]\n1,5\n2,7\n", "nothing uses the column cooling"),
        ("load [kW]\n1\n#2\n3\n", "left out as a comment, though with numbers: row 3"),
        ("load [kW],note\n1,a\n2,b\n,\n3,c\n", "blank rows are passed over"),
    ],
)
def test_what_may_have_been_meant_is_warned_of(site, text, words):
    (warning,) = site.run(text, **HOURLY).warnings
    assert words in warning


def test_a_column_can_be_ignored_and_remarks_need_not_be(site):
    text = "No,load [kW],cooling [kW],Remarks\n1,1,5,start; cold\n2,2,7,12\n3,2,7,\n"
    for ignore in ("cooling", ["others"]):
        assert site.run(text, ignore=ignore, **HOURLY).warnings == ()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("(5.25)", -5.25),
        ("5.25-", -5.25),
        ("€95.5", 95.5),
        ("-€ 1,200.50", -1200.5),
        ("(€5.25)", -5.25),
        ("–3.5", -3.5),
    ],
)
def test_prices_as_accountants_write_them(site, cell, value):
    listed = f'price [EUR/MWh]\n"{cell}"\n7.5\n'
    assert prices(site.run("load [kW]\n1\n2\n", listed, **HOURLY)) == approx([value, 7.5])


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("price\n$95.5\n7.5\n", "USD"),
        ("price,Currency\n95.5,GBP\n7.5,GBP\n", "GBP"),
        ("price (ct)\n9.5\n7.5\n", "both as EUR/MWh and as ct"),
        ("price,unit\n9.5,ct/kWh\n7.5,ct/kWh\n", "both as EUR/MWh and as ct/kWh"),
        ("price\n-(5.25)\n7.5\n", "not a number"),
    ],
)
def test_the_models_unit_does_not_override_the_tables(site, listed, words):
    with pytest.raises(exergon.InputError, match=words):
        site.run("load [kW]\n1\n2\n", listed, {"unit": "EUR/MWh"}, **HOURLY)


@pytest.mark.parametrize(
    "name", ["load_MW", "Load in MW", "load / MW", "load (north) [1000 kW]", "Load [MW] - Area (DE)"]
)
def test_a_unit_anywhere_in_the_header(site, name):
    assert loads(site.run(f"{name}\n1\n2\n", column={"column": name}, unit="kW", **HOURLY)) == [1000, 2000]
    with pytest.raises(exergon.InputError, match="the unit is given both as"):
        site.run(column={"column": name, "unit": "kW"}, **HOURLY)


def workbook(site, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book, site.folder / "load.xlsx"


def test_the_sheet_is_the_visible_one_with_the_columns(site):
    old, new = [["load [kW]"], [9], [9]], [["load [kW]"], [1], [2]]
    book, file = workbook(site, Old=old, Notes=[["Name", "Hours"], ["Ann", 3]], New=new, Draft=old)
    book["Old"].sheet_state, book.active = "veryHidden", 1
    book.save(file)
    result = site.run(file="load.xlsx", **HOURLY)
    assert loads(result) == [1, 2]
    assert "the sheet New is read, but Draft would do as well" in result.warnings[0]
    assert site.run(file="load.xlsx", sheet="New", **HOURLY).warnings == ()
    assert loads(site.run(file="load.xlsx", sheet="New", column={"sheet": "Old"}, **HOURLY)) == [9, 9]


def test_a_cell_that_shows_a_percentage_is_not_divided_twice(site):
    book, file = workbook(site, Load=[["load [%]"], [0.35], [1.0]])
    book["Load"]["A2"].number_format, book["Load"]["A3"].number_format = "0%", "0.0%"
    book.save(file)
    assert loads(site.run(file="load.xlsx", column={"times": "200 kW"}, **HOURLY)) == approx([70, 200])


def test_merged_cells(site):
    rows = [["date", "time", "load [kW]"], ["2024-01-01", "00:00", 1], [None, "01:00", 2]]
    book, file = workbook(site, Load=rows)
    book["Load"].merge_cells("A2:A3")
    book.save(file)
    assert loads(site.run(file="load.xlsx")) == [1, 2]
    book["Load"].merge_cells("C2:C3")
    book.save(file)
    with pytest.raises(exergon.InputError, match=r"row 3.*merged"):
        site.run(file="load.xlsx", missing="zero")


@pytest.mark.parametrize(
    ("stored", "words"), [(0, "row 3.*formula has no stored result"), (20, None), ("#REF!", "#REF!")]
)
def test_a_formula_counts_only_with_its_result(site, stored, words):
    with xlsxwriter.Workbook(site.folder / "load.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["load [kW]", 10])
        sheet.write_formula("A3", "=2*A2", value=stored)
    if words is None:
        assert loads(site.run(file="load.xlsx", **HOURLY)) == [10, 20]
    else:
        with pytest.raises(exergon.InputError, match=words):
            site.run(file="load.xlsx", **HOURLY)


def test_an_error_in_an_open_document_sheet(site):
    cells = [
        'office:value-type="string"><text:p>load [kW]</text:p>',
        'office:value-type="float" office:value="1"><text:p>1</text:p>',
        'office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p>',
    ]
    rows = "".join(f"<table:table-row><table:table-cell {cell}</table:table-cell></table:table-row>" for cell in cells)
    with zipfile.ZipFile(site.folder / "load.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<content><table:table table:name="Log">{rows}</table:table></content>')
    with pytest.raises(exergon.InputError, match=r"row 3.*#DIV/0!"):
        site.run(file="load.ods", **HOURLY)


REMARKS = st.text(' ,;|\t"#abc:-', max_size=12).map(lambda text: "x" + text)


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(1, 10**7), REMARKS), min_size=2, max_size=8),
    st.sampled_from([(",", ",."), (";", ".,"), (";", " ,"), ("\t", ",."), ("|", "'.")]),
    st.permutations(["time", "load [kW]", "Remarks"]),
    st.sampled_from(["", "Meter 7, north; checked\n\n", "# exported: today\n"]),
    st.sampled_from(["", "\nM = measured; E = estimated\n", "total"]),
)
def test_every_row_and_no_other_is_read(site, rows, locale, order, title, ending):
    separator, marks = locale

    def line(time, cents, remark):
        cells = {
            "time": time,
            "load [kW]": f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)),
            "Remarks": remark,
        }
        quoted = ['"' + cells[key].replace('"', '""') + '"' for key in order]
        needs_quotes = [separator in cells[key] or '"' in cells[key] for key in order]
        return separator.join(
            q if needs else cells[key] for q, needs, key in zip(quoted, needs_quotes, order, strict=True)
        )

    lines = [line(f"2024-01-01 {hour:02}:00", *row) for hour, row in enumerate(rows)]
    ending = line("Total", sum(cents for cents, _ in rows), "") if ending == "total" else ending
    result = site.run(title + "\n".join([separator.join(order), *lines, ending]))
    assert (loads(result), result.warnings) == (approx([cents / 100 for cents, _ in rows]), ())


def test_a_value_or_parameter_that_nothing_uses(write):
    plant = """
        kind: structure
        parameters: {gas_price: 40 EUR/MWh}
        flows:
          gas: {type: resource, exergy: 9 kW, price: 30 EUR/MWh}
          heat: {type: product, exergy: 1 kW}
        components:
          boiler: {fuel: gas, product: heat}
        states:
          cold: {gas: 4 kW}
    """
    assert exergon.run(write(plant)).warnings == (
        "Nothing in this model uses flows.gas.exergy.",
        "Nothing in this model uses the parameter gas_price.",
    )


def test_a_table_of_cases_with_remarks_and_a_stray_column(write):
    write('name,fuel_price [USD/GJ],Notes,owner\nlow,3,"long contract, fixed",A\nhigh,5,,B\n', "cases.csv")
    study = write(f"kind: study\nmodel: {MODELS}/cgam.yaml\nmethod: sweep\ncases: {{file: cases.csv}}", "study.yaml")
    with pytest.raises(exergon.InputError, match=r"unknown parameter 'owner'.*add ignore: owner"):
        exergon.run(study)
    result = exergon.run(study, {"cases.ignore": "owner"})
    assert (result.variables, assumed(result)["cases.csv: columns"]) == (("fuel_price",), "not used")


def test_scripts_see_the_warnings_and_assumptions(site, command):
    site.run("time,load [kW],cooling [kW]\n2024-01-01 00:00,1,5\n2024-01-01 01:00,2,7\n")
    printed = json.loads(command("run", site.file, "--json").stdout)
    assert "cooling" in printed["warnings"][0]
    assert {"name": "load.csv: stamps", "value": "start", "reason": "the default"} in printed["tables"]["assumptions"]


@pytest.mark.parametrize("file", sorted(MODELS.glob("*.yaml")), ids=lambda file: file.stem)
def test_no_shipped_model_warns_of_its_files(file):
    assert exergon.load(file).warnings == ()


def test_a_first_item_among_numbered_ones_is_no_row_of_units(write):
    assert Table(write("name,profile\nschool,day\n1,night\n2,day\n", "items.csv"), ["name"]).texts(0) == [
        "school",
        "1",
        "2",
    ]
