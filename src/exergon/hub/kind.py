"""What makes ``kind: hub``."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.errors import KeyPath
from exergon.hub import staged
from exergon.hub.read.file import HubReader
from exergon.hub.read.stages import StagesReader
from exergon.hub.running import run, to_pyomo
from exergon.hub.schema import HubFile
from exergon.hub.views import HubChapter
from exergon.kinds.kind import Compiled, Kind, register
from exergon.reading.document import Document
from exergon.reading.inputs import Inputs


def compile_model(file: HubFile, inputs: Inputs) -> Compiled:
    reader = HubReader(file, inputs)
    if file.stages:
        return _in_stages(StagesReader(file, inputs, reader), reader)
    return Compiled(
        physics=lambda values, _: run(reader.describe(values)),
        pricing=reader.pricing,
        summary=reader.summary,
        to_pyomo=lambda values: to_pyomo(reader.describe(values)),
    )


def _in_stages(stages: StagesReader, reader: HubReader) -> Compiled:
    return Compiled(
        physics=lambda values, _: staged.run(stages.describe(values)),
        pricing=reader.pricing,
        summary=f"{reader.summary}, in {stages.summary}",
        to_pyomo=lambda values: staged.to_pyomo(stages.describe(values)),
    )


def _components_at(document: Document, path: KeyPath) -> Iterable[str]:
    return [path[1]] if path[0] in ("units", "storages") and len(path) > 2 else []


KIND = register(Kind("hub", HubFile, compile_model, HubChapter(), _components_at))
