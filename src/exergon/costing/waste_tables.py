"""Tables on waste: who pays for it, and what putting it to use would save (Torres and Valero 2021, §10 and §11)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.costing import tables
from exergon.costing.engine import Costing
from exergon.costing.ledger import EXERGY, Ledger, WasteRule
from exergon.costing.statement import Statement, namings, numbers
from exergon.measures import NUMBER, POWER
from exergon.result import Column, Columns, Table, rows_by_state, stacked

_ROUND_OFF = 1e-9
"""A smaller share of a waste, or a charge below this share of the plant's fuel, gets no row."""
_RECYCLING_RATIOS = np.linspace(0.0, 1.0, 11)
_RECYCLING_CURVES = 4
"""Each takes a costing of its own, so only the largest wastes get one."""


def allocation(costing: Costing) -> Table:
    """Table 12: who is charged for each waste."""
    ledger, waste = costing.ledger, costing.waste
    streams = list(dict.fromkeys(waste.names))
    methods = [_method_of(ledger.waste_rule(name)) for name in streams]
    payers = [*ledger.structure.component_index, "the products"]
    shares = _shares_of_payers(costing)
    # A stream has a node for each part of its exergy, which this matrix adds up.
    by_stream = np.array([[name == stream for name in waste.names] for stream in streams], dtype=float)

    def cost_of_wastes(account: str) -> Array:
        cost = costing.costs[account]
        return np.concatenate([cost.flows, cost.product])[waste.nodes]

    def charged(account: str) -> Array:
        """States × streams × payers."""
        rates: Array = by_stream @ (shares * cost_of_wastes(account))
        return rates.transpose(2, 1, 0)

    exergy_charged = charged(EXERGY)
    exergy_costs = (by_stream @ cost_of_wastes(EXERGY)).T
    has_a_row = abs(exergy_charged) > _ROUND_OFF * abs(costing.balance.plant_fuel)[:, None, None]
    row_states, row_streams, row_payers = np.nonzero(has_a_row)
    table = {
        "state": Column([ledger.states[state] for state in row_states]),
        "name": Column([streams[stream] for stream in row_streams]),
        "method": Column([methods[stream] for stream in row_streams]),
        "charged_to": Column([payers[payer] for payer in row_payers]),
        "share": Column(exergy_charged[has_a_row] / exergy_costs[row_states, row_streams], NUMBER),
    }
    for naming in namings(ledger):
        table[naming.rate] = Column(charged(naming.account)[has_a_row], naming.rate_measure)
    return table


def _method_of(rule: WasteRule) -> str:
    return rule.allocation if isinstance(rule.allocation, str) else "given"


def _shares_of_payers(costing: Costing) -> Array:
    """ψ, with a last row for the rest, which falls on the final products: payers × wastes × states."""
    rest = 1 - costing.waste.recycled - costing.waste_shares.sum(axis=0)
    of_products = np.where(rest > _ROUND_OFF, rest, 0.0)
    return np.concatenate([costing.waste_shares, of_products[None]])


def recycling(costing: Costing) -> Table:
    """Eq. 85 and Figure 9: the products' cost in the first state as more of a waste is put to use outside."""
    wastes = costing.ledger.structure.streams_of_type("waste")
    exergies = {name: costing.balance.flows[parts, 0].sum() for name, parts in wastes.items()}
    largest = sorted(exergies, key=lambda name: -exergies[name])[:_RECYCLING_CURVES]
    repeated = costing.ledger.select([0] * len(_RECYCLING_RATIOS))
    return stacked("waste", {waste: _recycling_curve(repeated, waste) for waste in largest}, states=1)


def _recycling_curve(ledger: Ledger, waste: str) -> Table:
    """The ``ledger`` has the same state once for each recycling ratio."""
    rule = replace(ledger.waste_rule(waste), recycled=_RECYCLING_RATIOS)
    recycling = replace(ledger, wastes={**ledger.wastes, waste: rule})
    statement = Statement.of(Costing(recycling, tolerance=np.inf))

    def cost_of_products(account: str) -> Array:
        return statement.cost(account).final_products

    products = list(ledger.structure.product_index)
    exergy_costs = cost_of_products(EXERGY)
    without_recycling = exergy_costs[:, :1]
    return {
        **rows_by_state(ledger.states, products),
        "recycling_ratio": Column(np.repeat(_RECYCLING_RATIOS, len(products)), NUMBER),
        **Columns(tables.cost_columns(statement, statement.final_products, cost_of_products)),
        "exergy_saving": numbers(without_recycling - exergy_costs, POWER),
    }
