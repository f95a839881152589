"""What a key of a grid that holds a number may be."""

from __future__ import annotations

from dataclasses import dataclass

from exergon.measures import LENGTH, Measure, Range

_MM_PER_M = 1e3


@dataclass(frozen=True)
class Number:
    """Without a ``default`` the key is needed. A default with a ``reason`` is listed as an assumption."""

    measure: Measure
    allowed: Range
    default: float | None = None
    reason: str = ""

    @property
    def shown(self) -> str:
        """The default, as a file would give it."""
        assert self.default is not None
        return f"{_MM_PER_M * self.default:g} mm" if self.measure is LENGTH else self.measure.show(self.default)
