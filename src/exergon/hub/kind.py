"""What makes ``kind: hub``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from exergon.costing.outcome import Outcome
from exergon.errors import KeyPath
from exergon.hub import staged
from exergon.hub.planned import PlannedHub, replan, replan_stages
from exergon.hub.read.file import HubReader
from exergon.hub.read.stages import StagesReader
from exergon.hub.roles import role_of
from exergon.hub.running import to_pyomo
from exergon.hub.schema import HubFile
from exergon.hub.views import HubChapter
from exergon.hub.worth import CapacityWorth
from exergon.kinds.kind import Compiled, Kind, register
from exergon.kinds.replanning import solves_allowed
from exergon.reading.document import Document
from exergon.reading.inputs import Inputs, Values


def compile_model(file: HubFile, inputs: Inputs) -> Compiled:
    reader = HubReader(file, inputs)
    if file.stages:
        return _in_stages(file, StagesReader(file, inputs, reader), reader)
    return Compiled(
        physics=lambda values, _: _run(file, reader, inputs, values),
        pricing=reader.pricing,
        summary=reader.summary,
        to_pyomo=lambda values: to_pyomo(reader.describe(values)),
        replan=lambda values, planned, anew: planned.replanned(
            reader.describe(values), anew, partial(replan, reader.pricing, values)
        ),
        is_slow=file.rolling is not None,
    )


def _run(file: HubFile, reader: HubReader, inputs: Inputs, values: Values) -> Outcome:
    hub = reader.describe(values)
    outcome = PlannedHub(hub).run()
    if hub.settings.rolling or not hub.site.equipment:
        return outcome
    solves = solves_allowed(file.levers.solves, outcome.ledger.exergy.size, is_quick=True)
    worth = CapacityWorth(reader, inputs, values, hub, outcome.planned, solves)
    return replace(outcome, builders={**outcome.builders, "capacity_worth": worth.table})


def _in_stages(file: HubFile, stages: StagesReader, reader: HubReader) -> Compiled:
    return Compiled(
        physics=lambda values, _: PlannedHub(stages.describe(values)).run(),
        pricing=reader.pricing,
        summary=f"{reader.summary}, in {stages.summary}",
        to_pyomo=lambda values: staged.to_pyomo(stages.describe(values)),
        replan=lambda values, planned, anew: planned.replanned(stages.describe(values), anew, replan_stages),
        is_slow=file.rolling is not None,
    )


def _components_at(document: Document, path: KeyPath) -> Iterable[str]:
    return [path[1]] if path[0] in ("units", "storages") and len(path) > 2 else []


KIND = register(Kind("hub", HubFile, compile_model, HubChapter(), _components_at, role_of=role_of))
