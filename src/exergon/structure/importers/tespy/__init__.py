"""Reads a solved TESPy network: the object itself, or the JSON that its ``export`` or ``save`` wrote."""

from __future__ import annotations

from typing import Any

from exergon.structure.importers.solved import Solved
from exergon.structure.importers.tespy import exported, live, saved
from exergon.structure.importers.tespy.plant import solved_plant
from exergon.thermo.dead_state import DeadState


def read_solved(network: Any, dead_state: DeadState) -> Solved:
    return solved_plant(live.snapshot(network), dead_state)


def read_json(data: dict[str, Any], dead_state: DeadState) -> Solved:
    return solved_plant((exported if "Network" in data else saved).snapshot(data), dead_state)
