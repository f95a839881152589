"""A site that only buys electricity, to see what is read from a table of its load or its prices."""

import numpy as np
from helpers import row_of, write_file

import exergon

SITE = """
kind: structure
periods: {file: load.csv}
flows:
  bought: {type: resource, exergy: {column: load}, price: 1 EUR/MWh}
  used: {type: product, exergy: {column: load}}
components:
  site: {fuel: bought, product: used}
"""


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.file = write_file(folder / "site.yaml", SITE)

    def run(self, load=None, prices=None, price=None, column=None, **periods):
        """``load`` and ``prices`` are the text of two tables; ``column`` and ``price`` add keys to their entries."""
        changes = {f"periods.{key}": value for key, value in periods.items()}
        if load is not None:
            (self.folder / "load.csv").write_text(load, encoding="utf-8")
        if column is not None:
            changes |= {f"flows.{flow}.exergy": {"column": "load", **column} for flow in ("bought", "used")}
        if prices is not None:
            (self.folder / "prices.csv").write_text(prices, encoding="utf-8")
        if prices is not None or price is not None:
            changes["flows.bought.price"] = {"file": "prices.csv", "column": "price", **(price or {})}
        return exergon.run(self.file, changes)


def loads(result):
    return row_of(result, "flows", "exergy", name="bought")


def prices(result):
    return row_of(result, "flows", "unit_cost", name="bought")


def labels(result):
    return row_of(result, "flows", "state", name="bought")


def hours_of(result):
    return (result.costing.ledger.durations / 3600).tolist()


def assumed(result):
    return {each.name: each.value for each in result.assumptions}


def table(header, *columns, separator=","):
    """CSV text from its columns. One that is no list counts 1, 2, 3."""
    count = len(columns[0])
    filled = [np.arange(1, count + 1) if column is None else column for column in columns]
    return "\n".join([header, *(separator.join(map(str, row)) for row in zip(*filled, strict=True))]) + "\n"
