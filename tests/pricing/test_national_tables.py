"""One small economy in each publisher's layout. Its intensities are worked out by hand:

100 b = 1000 + 10 b + 20 c and 200 c = 60 b + 40 c, so c = 0.375 b. Where imports bring no burden, the supplies are
150 and 220, and c = b / 3.
"""

import csv
import io

import numpy as np
import pytest
import xlsxwriter
from helpers import column
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.pricing.national_tables.sectors import subtotals

AS_DOMESTIC, NO_BURDEN = [1000 / 82.5, 375 / 82.5], [1000 / (140 - 20 / 3), 1000 / (420 - 20)]
PLANT = """
kind: structure
result_units: {intensity: GWh/MEUR}
flows: {wind: {type: resource, exergy: 2 MW, price: 1 EUR/MWh}, power: {type: product, exergy: 800 kW}}
components: {turbine: {fuel: wind, product: power, cost: 1 MEUR}}
economics: {interest: 5 %, lifetime: 20 years, operating_hours: 3000 h}
"""
PLAIN = "sector,B,C28,final_demand,imports,output\nB,10,60,80,50,100\nC28,20,40,160,20,200\n"


@pytest.fixture
def run(write, tmp_path):
    def saved(table, name):
        if isinstance(table, str):
            return write(table, f"{name}.csv").name
        with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx") as book:
            for title, rows in table.items():
                sheet = book.add_worksheet(title)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return f"{name}.xlsx"

    def run(table, use=None, mine="B", works="C28", **more):
        section = {"table": saved(table, "table"), "equipment_sector": works, "resources": {mine: "1000 GWh"}}
        section |= {"unit": "1 MEUR", **more} | ({"use": saved(use, "use")} if use else {})
        return exergon.run(write(PLANT), {"life_cycle": section})

    return run


def intensities(result, imports="as_domestic"):
    return list(column(result, "intensities", imports).values())


def holds(result, imports=True):
    assert intensities(result) == approx(AS_DOMESTIC)
    assert intensities(result, "no_burden") == approx(NO_BURDEN if imports else AS_DOMESTIC)
    assert result.warnings == ()


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("name", ["Total", "Summe", "Total intermediate use", "Industry"])
def test_a_total_is_no_sector_whatever_it_is_called(run, name):
    rows = f"B,10,60,70,50,100\nC28,20,40,60,20,200\n{name},30,100,130,70,300\nValue added,70,100,170,,\n"
    holds(run(f"A title\n\nsector,B,C28,{name},imports,output\n{rows}"))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(2, 4), min_size=2, max_size=4), st.booleans(), st.integers(0, 1000))
def test_subtotals_and_their_total_are_found_in_any_table(sizes, before, seed):
    groups = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    rows = [row for each in groups for row in ([each.sum(axis=0), *each] if before else [*each, each.sum(axis=0)])]
    spread = np.array([*rows, np.ones(sum(sizes))])
    table = spread @ np.random.default_rng(seed).uniform(100, 900, (sum(sizes),) * 2) @ spread.T
    assert subtotals(table.round()) == list(np.flatnonzero(spread.sum(axis=1) > 1))


def test_what_a_plain_table_holds_beside_its_sectors_is_named(run):
    holds(run(PLAIN))
    holds(run("output,C28,imports,sector,B\n100,60,50,B,10\n200,40,20,C28,20\n"))
    assert "first from B to B" in str(run("sector,B,C28,output\nB,,60,100\nC28,20,40,200\n").assumptions)
    holds(run("sector;B;C28;imports\nB;10,0;60;-50\nC28;20;40;-20\nOutput;100;200;\n"))
    (warning,) = run(PLAIN.replace("imports", "imprts") + "C29,1,2,3,4,5\n").warnings
    assert "row 4 (C29) and the column imprts" in warning
    assert "sales and final demand of B" in run(PLAIN.replace("80", "8")).warnings[0]
    assert "life_cycle.year is not used" in run(PLAIN, year=2020).warnings[0]
    idle = "sector,B,C28,D,output\nB,10,60,0,100\nC28,20,40,0,200\nD,5,0,0,0\n"
    assert "life_cycle.resources.D: the sector D has no output" in run(idle, mine="D").warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("60", "#DIV/0!", "row 2, column C28: '#DIV/0!' is not a number"),
        ("60", "n/a", "row 2, column C28: 'n/a' is not a number"),
        ("50,100", "50,", "the output of B is missing"),
        ("\nC28", "\nB,1,1,1,1,1\nC28", "2 rows are called B"),
        ("\nC28", "\nX,1,1,1,1,1\nC28", "row 3: the sector X has no column"),
    ],
)
def test_faults(run, old, new, words):
    with pytest.raises(exergon.InputError, match=words):
        run(PLAIN.replace(old, new))


@pytest.mark.parametrize(("mine", "works", "cut"), [("D05T06", "D28", 1), ("B05_06", "C28", 0), ("C10T14", "C29", 0)])
def test_the_oecds_national_editions(run, mine, works, cut):
    head, foot = f",{mine},{works},HFCE,IMPO\n", "TTL_INT_FNL,30,100,240,-70\nVALU,70,100,0,0\nOUTPUT,100,200,0,0\n"
    b, c = mine[cut:], works[cut:]
    total = f"TTL_{b},10,60,80,-50\nTTL_{c},20,40,160,-20\n"
    apart = f"DOM_{b},5,30,65,0\nDOM_{c},15,35,150,0\nIMP_{b},5,30,15,-50\nIMP_{c},5,5,10,-20\n"
    for rows in (total, apart):
        holds(run(head + rows + foot, mine=mine, works=works))
    grid = list(csv.reader(io.StringIO(head + total + foot)))
    cells = [
        ["TTL", "BEL", row[0], to, 2018, x] for row in grid[1:] for to, x in zip(grid[0][1:], row[1:], strict=True)
    ]
    holds(run(as_csv([["VAR", "COU", "ROW", "COL", "TIME", "Value"], *cells]), mine=mine, works=works))
    assert "million USD" in run(head + total + foot, mine=mine, works=works, unit=None).warnings[0]


@pytest.mark.parametrize(
    ("last", "rows"), [("OUT", "TLS,0,0,0,0\nOUT,100,200,0,0\n"), ("TOTAL", "DEU_TAXSUB,1,1,0,2\n")]
)
def test_inter_country_tables(run, last, rows):
    table = f"V1,SOM_B,DEU_C28,DEU_HFCE,{last}\nSOM_B,10,60,30,100\nDEU_C28,20,40,140,200\n{rows}"
    holds(run(table, mine="SOM_B", works="DEU_C28"), imports=False)


SYMMETRIC = {
    ("CPA_B", "CPA_B"): 10, ("CPA_B", "CPA_C28"): 60, ("CPA_C28", "CPA_B"): 20, ("CPA_C28", "CPA_C28"): 40,
    ("CPA_B", "TOTAL"): 70, ("CPA_C28", "TOTAL"): 60, ("CPA_TOTAL", "CPA_B"): 30, ("CPA_TOTAL", "CPA_TOTAL"): 130,
    ("P1", "CPA_B"): 100, ("P1", "CPA_C28"): 200, ("P7", "CPA_B"): 50, ("P7", "CPA_C28"): 20,
    ("D11", "CPA_B"): 9, ("CPA_B", "P52"): 3,
    ("CPA_C", "CPA_C"): 40, ("CPA_B", "CPA_C"): 60, ("CPA_C", "CPA_B"): 20, ("P1", "CPA_C"): 200,
}  # fmt: skip
SUPPLY = {("CPA_B", "B"): 100, ("CPA_C28", "C28"): 200, ("CPA_B", "P7"): 50, ("CPA_C28", "P7"): 20}
USE = {("CPA_B", "B"): 10, ("CPA_B", "C28"): 60, ("CPA_C28", "B"): 20, ("CPA_C28", "C28"): 40, ("P1", "B"): 100}


def sdmx(cells, names=("prd_ava", "prd_use"), spell=str):
    rows = [["DATAFLOW", "unit", "stk_flow", *names, "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]]
    others = [("MIO_NAC", "TOTAL", "AT", 2020), ("MIO_EUR", "IMP", "AT", 2020), ("MIO_EUR", "TOTAL", "SE", 2020)]
    for number, (unit, flow, geo, year) in enumerate([("MIO_EUR", "TOTAL", "AT", 2020), *others]):
        for labels, value in cells.items():
            rows.append(["ESTAT:NAIO", *map(spell, (unit, flow, *labels, geo)), year, value + 7 * number, ""])
    return as_csv(rows)


def test_eurostats_long_forms(run):
    holds(run(sdmx(SYMMETRIC), country="AT"))
    holds(run(sdmx(SYMMETRIC, ("prod_na", "induse"), lambda code: f"{code}:In words"), country="AT", mine="CPA_B"))
    holds(run(sdmx(SUPPLY, ("prd_amo", "ind_impv")), sdmx(USE, ("prd_ava", "ind_use")), country="at"))
    lines = [f"A,MIO_EUR,TOTAL,{to},{of},AT\t: \t{value} p\t7 " for (of, to), value in SYMMETRIC.items()]
    packed = "\n".join(["freq,unit,stk_flow,induse,prod_na,geo\\TIME_PERIOD\t2019 \t2020 \t2021 ", *lines])
    holds(run(packed, year=2020))
    with pytest.raises(exergon.InputError, match="say which year: 2020 or 2021"):
        run(packed)
    assert (
        "confidential, and counted as 0: CPA_C28 to CPA_C28"
        in run(packed.replace("\t40 p", "\t: c"), year=2020).warnings[0]
    )
    with pytest.raises(exergon.InputError, match="say which country: AT or SE"):
        run(sdmx(SYMMETRIC))


def test_eurostats_long_form_in_words(run):
    words = {"MIO_EUR": "Million euro", "TOTAL": "Total", "CPA_TOTAL": "Total", "P1": "Output", "CPA_B": "Mining"}
    words |= {"CPA_C28": "Machinery", "P7": "Imports of goods and services", "CPA_C": "Manufactures"}
    cells = {labels: value for labels, value in SYMMETRIC.items() if "CPA_C" not in labels}
    names = {"mine": "Mining", "works": "Machinery", "country": "AT"}
    holds(run(sdmx(cells, spell=lambda code: words.get(code, code)), **names))
    with pytest.raises(exergon.InputError, match="is one a sum of others"):
        run(sdmx(SYMMETRIC, spell=lambda code: words.get(code, code)), **names)


def test_eurostats_data_browser(run):
    def sheet(flow, scale):
        return [
            ["Unit of measure", "", "Million euro"], ["Stock or flow", "", flow], ["Time", "", "2020"],
            ["PRD_USE (Labels)", "Mining", "", "Machinery", "", "Total", ""], ["PRD_AVA (Labels)"],
            ["Mining", 10 * scale, "p", 60, "", 70, ""], ["Machinery", 20, "", 40, "e", 60, ""],
            ["Total", 30, "", 100, "", 130, ""], ["Output", 100, "", 200, "", ":", ""],
            ["Imports of goods and services", 50, "", 20, "", 70, ""], ["Special value"], [":", "not available"],
        ]  # fmt: skip

    book = {"Summary": [["Contents"]], "Sheet 1": sheet("Imports", 0.5), "Sheet 2": sheet("Total", 1)}
    holds(run(book, mine="Mining", works="Machinery"))


def bea(corner, across, rows, detail=False):
    codes, names = across, [{"T007": "Total Commodity Output"}.get(code, "A name") for code in across]
    header = [["", corner, *codes], ["IOCode", "Name", *names]]
    header = [[corner, "", *names], ["Code", "Description", *codes]] if detail else header
    body = [[code, "A name", *values] for code, *values in rows]
    table = [["Bureau of Economic Analysis"], [], *header, *body, ["Note. Detail may not add to total."]]
    return {"NAICS Codes": [["211", 1], ["333", 2]], "2016": table[:-3], "2017": table}


@pytest.mark.parametrize("detail", [False, True])
def test_the_beas_make_and_use(run, detail):
    # The mine makes a fifth of its 125 as machinery, and the works the other 175.
    made = [[211, 100, 25, 125], [333, "...", 175, 175], ["T007", 100, 200, 300]]
    used = [[211, 12.5, 57.5, 70, -50], [333, 25, 35, 60, -20], ["V001", 1, 1, "", ""], ["T008", 125, 175, "", ""]]
    make = bea("Industries/Commodities", [211, 333, "T008"], made, detail)
    use = bea("Commodities/Industries", [211, 333, "T001", "F05000" if detail else "F050"], used, detail)
    holds(run(make, use, "211", "333", year=2017))
    moved = {"2017": [["", *row[:1], *row[2:]] for row in make["2017"]]}  # and without its column of names
    holds(run(moved, use, "211", "333", year=2017))
    with pytest.raises(exergon.InputError, match="'table' must be the make or supply table"):
        run(use, make, "211", "333", year=2017)


def test_the_beas_use_at_purchasers_prices_is_taken_to_basic_prices(run):
    # Machinery of 220 bears margins of 55 and taxes of 55. The trade, which is the mine here, supplies those 55.
    supplied = [
        [211, 100, "...", 100, 50, -55, 0],
        [333, "...", 200, 200, 20, 55, 55],
        ["T017", 100, 200, 300, 70, 0, 55],
    ]
    supply = bea("Commodities/Industries", [211, 333, "T007", "MCIF", "Trade ", "TOP"], supplied)
    use = bea("Commodities/Industries", [211, 333, "F010"], [[211, 5, 50, 40], [333, 30, 60, 240], ["VABAS", 1, 1, 0]])
    holds(run(supply, use, "211", "333", year=2017))
