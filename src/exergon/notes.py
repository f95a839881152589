"""What a result says beside its numbers: warnings, and the assumptions that it rests on.

A **warning** is for something that is probably wrong, or that the user wrote and that was not used. A sound model
has none. An **assumption** is a default or a guess that moves a number. Nearly every model has some.
"""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Assumption:
    name: str
    """The key that would settle it, such as ``dead_state.temperature``."""
    value: str
    """What was taken, with its unit."""
    reason: str


@dataclass
class Notes:
    """Gathers them while a model is read. What is said twice is kept once."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def take(self, other: Notes) -> None:
        for text in other.warnings:
            self.warn(text)
        for each in other.assumptions:
            self.assume(each.name, each.value, each.reason)

    def assume(self, name: str, value: str, reason: str) -> None:
        assumption = Assumption(name, value, reason)
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)
