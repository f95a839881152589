"""A built plant as the real machine behind its map, for a hub or a grid to run through the hours that it planned."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, summed
from exergon.costing.balance import Balance
from exergon.costing.ledger import Ledger
from exergon.flowsheet.built_plant import Operation, SolvedDesign
from exergon.flowsheet.description import Surroundings
from exergon.flowsheet.part_load_map import Map
from exergon.flowsheet.periods.failures import reason_of
from exergon.flowsheet.periods.outcome import ledger_of
from exergon.flowsheet.periods.running import Duty, Runner
from exergon.kinds.planned_hours import RealHours


@dataclass(frozen=True)
class Machine:
    map: Map
    led_by: Callable[[str], Operation]
    """The plant with this quantity as its output."""
    surroundings: Surroundings
    design: SolvedDesign
    ledger: Ledger
    """The design's."""

    def run(self, carrier: str, output: Array, parameters: Mapping[str, Array]) -> RealHours:
        """A map's full load is interpolated, so the output may be a little above the plant's."""
        operation = self.led_by(self.map.outputs[carrier])
        changes = {operation.inputs.parameters[name]: values for name, values in parameters.items()}
        duty = Duty(output, changes, is_output=True, may_exceed=True)
        run = Runner(operation, self.surroundings, checks_exergy=False).run(self.design, duty)

        def by_period(quantity: str) -> Array:
            return run.by_period(lambda group: operation.running.value(group.solution, quantity))

        balance = Balance(ledger_of(run, self.ledger))
        structure = balance.ledger.structure
        wastes: dict[str, list[int]] = {}
        for flow in structure.of_type("waste"):
            wastes.setdefault(structure.flows[flow].stream, []).append(flow)
        return RealHours(
            load=run.load,
            taken=by_period(self.map.input),
            made={name: by_period(quantity) for name, quantity in self.map.outputs.items()},
            destroyed=dict(zip(structure.component_index, balance.destruction, strict=True)),
            lost={name: np.asarray(summed(balance.flows[flows])) for name, flows in wastes.items()},
            reasons={period: reason_of(refusal) for period, refusal in run.refusals.items()},
        )
