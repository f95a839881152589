"""Expressions over the metrics of a result: a model's own metrics, and a study's objective and constraints."""

from __future__ import annotations

from exergon.measures import Measure
from exergon.reading.expressions.compiler import Expression, Type, compile_expression
from exergon.reading.expressions.syntax import Comparison, Name, Tree
from exergon.reading.expressions.units import UnitReader
from exergon.result import Metric, Result


class MetricExpression:
    """Compiled on first use, since only a result can tell what its metrics measure."""

    def __init__(self, tree: Tree | Comparison, units: UnitReader) -> None:
        self._tree = tree
        self._units = units
        self._compiled: tuple[Expression, Measure] | None = None

    def metric(self, result: Result) -> Metric:
        """The value, or NaN where it is undefined."""
        if isinstance(self._tree, Name):
            return result.metric(self._tree.text)
        if self._compiled is None:
            compiled = compile_expression(self._tree, lambda name: Type.of(result.metric(name).measure), self._units)
            self._compiled = compiled, compiled.type.measure
        expression, measure = self._compiled
        return Metric(expression.or_nan(lambda name: result.metric(name).value), measure)
