import numpy as np
import pandas as pd
import pytest
from helpers import MODELS, column, outside_data, printed
from pytest import approx

import exergon
from exergon.costing.life_cycle import indicators

SECTORS = ["B", "C20", "C25", "C27", "C28", "C33", "D", "E37-39", "F", "H49", "K64"]
ITALY = {
    "no_burden": "200.44 13.588 6.056 4.193 4.284 5.449 32.911 8.018 6.394 8.602 0.902",
    "as_domestic": "1520.594 243.232 82.509 80.252 68.316 66.676 282.178 89.854 65.14 87.126 10.709",
}
PLANT = """
kind: structure
result_units: {primary_exergy: MWh, intensity: MWh/EUR}
flows:
  fuel: {type: resource, exergy: 4 kW, price: 1 EUR/MWh}
  hot: {exergy: 3 kW}
  power: {type: product, exergy: 1.5 kW}
  ash: {type: product, exergy: 0.5 kW}
  smoke: {exergy: 0.1 kW}
components:
  burner: {fuel: fuel, product: hot, cost: 20 EUR}
  engine: {fuel: hot - smoke, product: power + ash}
  filter: {fuel: smoke}
economics:
  recovery_factor: 0.1
  lifetime: 10 years
  operating_hours: 1000 h
  yearly: {lime: {cost: 8 EUR, to: [filter], sector: {works: 0.5}}}
life_cycle: {table: table.csv, unit: 1 EUR, equipment_sector: works, purchases: {fuel: mine}, resources: {mine: 10 MWh}}
"""


@pytest.fixture
def run(write):
    write("sector,mine,works,imports,output\nmine,10,60,100,100\nworks,20,40,0,200\n", "table.csv")
    return lambda **more: exergon.run(write(PLANT), {f"life_cycle.{key}": value for key, value in more.items()})


def wte(**more):
    return exergon.run(
        MODELS / "waste-to-energy.yaml", {f"life_cycle.{key}": str(value) for key, value in more.items()}
    )


def test_the_hybrid_table_solved_whole_gives_the_same(run):
    """The economy's two sectors and the plant as one, with the plant taken out of the works and its ash put in."""
    transactions = np.array([[10, 60 - 4, 4], [20, 40 - 4, 4], [0, 0.5, 0]])
    output = np.array([100, 200 - 30, 2])
    costs = np.linalg.solve(np.diag(output) - transactions.T, [10, 0, 0])
    result = run(sector="works", downstream={"ash": "works"}, prices={"power": "20 EUR/MWh"})
    assert result.metrics["operation_exergy"] == approx(1.5 * costs[2])
    assert result.metrics["yearly_product_exergy"] == approx(1.5)


def test_both_treatments_of_imports(run):
    # 100 m = 10 + 10 m + 20 w and 200 w = 60 m + 40 w; with the imports, 200 m on the left.
    result = run(disposal={"works": "2 EUR"})
    assert column(result, "intensities", "as_domestic") == approx({"mine": 10 / 82.5, "works": 3.75 / 82.5})
    assert column(result, "intensities", "no_burden") == approx({"mine": 10 / 182.5, "works": 3.75 / 182.5})
    spent = (22 * 3.75 + 10 * (4 * 10 + 4 * 3.75)) / 82.5
    assert (result.metrics["primary_resource_cost"], result.metrics["lexcoex"]) == approx((spent - 20, spent / 20))


def test_a_plant_that_burns_primary_exergy_has_no_return(run):
    metrics = run(primary=["fuel"], purchases=None).to_dict()["metrics"]
    assert metrics["exroi"] is metrics["exergy_payback"] is None and metrics["lexcoex"] > 2


@pytest.mark.parametrize(
    ("used", "benefit", "figures"), [(45.23, 7362, (130.04, 0.01369)), (45.29, 7164, (126.65, 0.01407))]
)
def test_table_6_1_from_its_own_inputs(used, benefit, figures):
    found = indicators(1400, used, used + benefit, 0, 25)
    assert (found.exergy_return, found.levelised_exergy_cost) == approx(figures, rel=0.005)


def test_eurostats_workbooks_give_the_same_as_the_table_made_from_them():
    table, supply, use = (
        outside_data(f"italy-2010/{name}") for name in ("iot.csv", "ITA_Supply.xls", "ITA_Use_basic.xls")
    )
    plain, joined = wte(table=table), wte(table=supply, use=use, year=2010)
    for imports in ITALY:  # the plain table's cells are rounded to 10,000 EUR
        assert column(joined, "intensities", imports) == approx(column(plain, "intensities", imports), rel=2e-4)


def test_italy():
    result = wte(table=outside_data("italy-2010/iot.csv"))
    for imports, figures in ITALY.items():
        found = column(result, "intensities", imports)
        assert len(found) == 63
        assert [found[sector] for sector in SECTORS] == printed(figures)
    assert result.metrics["exroi"] == approx(wte().metrics["exroi"], rel=0.002)


def test_a_pymrio_system_has_pymrios_intensities(tmp_path):
    import pymrio

    table = pd.read_csv(outside_data("italy-2010/iot.csv"), index_col=0)
    index = pd.MultiIndex.from_product([["IT"], table.index], names=["region", "sector"])
    demand = pd.MultiIndex.from_tuples([("IT", "net")], names=["region", "category"])
    system = pymrio.IOSystem(
        Z=pd.DataFrame(table[table.index].to_numpy(), index, index),
        Y=pd.DataFrame((table.output - table[table.index].sum(axis=1)).to_numpy(), index, demand),
    )
    system.fossil = pymrio.Extension("fossil", F=pd.DataFrame([(table.index == "B") * 13_184_640.0], ["toe"], index))
    system.calc_all()
    exergon.from_pymrio(system, tmp_path / "table.csv")
    ours = wte(table=tmp_path / "table.csv").tables["intensities"].as_domestic
    assert list(ours) == approx(list(system.fossil.M.iloc[0]))


def test_the_oecd_layout_conserves_the_resource(run):
    file = outside_data("oecd-belgium-2020.csv")
    sectors = {"equipment_sector": "D28", "purchases": {"fuel": "D19"}, "resources": {"D08": "1000 MWh"}}
    result = exergon.run(run().sources[0], {"life_cycle": {"table": str(file), **sectors}, "economics.yearly": None})
    table, found = pd.read_csv(file, index_col=0), np.array(list(column(result, "intensities", "no_burden").values()))
    final = table.iloc[: len(found), len(found) : -1].sum(axis=1)
    assert found @ final * 1e6 == approx(1000, rel=1e-3) and "million USD" in result.warnings[0]


def test_an_unknown_sector_is_named(run):
    with pytest.raises(
        exergon.InputError, match=r"life_cycle\.equipment_sector: unknown sector 'work'; did you mean 'works'"
    ):
        run(equipment_sector="work")
