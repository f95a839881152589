"""The metrics that a file defines, as expressions over the others."""

from __future__ import annotations

from dataclasses import replace

from exergon.errors import InputError
from exergon.kinds.schema import ModelFile
from exergon.reading.expressions.metrics import MetricExpression
from exergon.reading.inputs import Inputs
from exergon.result import Result


class OwnMetrics:
    def __init__(self, file: ModelFile, inputs: Inputs) -> None:
        self._document = inputs.document
        self._expressions = {
            name: MetricExpression(inputs.tree(("metrics", name)), inputs.units) for name in file.metrics
        }

    def added_to(self, result: Result) -> Result:
        """One by one, since each may use those before it."""
        for name, expression in self._expressions.items():
            with self._document.locating(("metrics", name)):
                if name in result.headline:
                    raise InputError("Exergon has a metric of this name; choose another")
                headline = {**result.headline, name: expression.metric(result)}
            result = replace(result, headline=headline, own_metrics=(*result.own_metrics, name))
        return result
