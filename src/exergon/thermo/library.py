"""The one door to CoolProp.

Its import spends seconds on the superancillaries, the exact saturation curves, of all its fluids. In a process that
runs nobody else's code they are left out, and each fluid gets its own before its first state is made. The numbers are
the same. Anywhere else, CoolProp is imported as it is.
"""

from __future__ import annotations

import os
import re
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

_NO_CURVES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
"""CoolProp looks for this environment variable whenever it reads a fluid's data."""
_REFERENCE_FLUID = re.compile(r'"reference_fluid"\s*:\s*"([^"]+)"')
"""In a fluid's data: another fluid, from whose viscosity or conductivity its own is scaled."""
_STANDARD_OUTPUT = 1


@dataclass
class _Process:
    is_ours: bool = False
    has_guests: bool = False
    incomplete: set[str] = field(default_factory=set)
    """The fluids that still lack their curves."""


_process = _Process()
_lock = threading.RLock()


def claim_process() -> None:
    """Only Exergon runs here, unless :func:`share` says otherwise."""
    _process.is_ours = True


def is_claimed() -> bool:
    return _process.is_ours and not _process.has_guests


def share() -> None:
    """Somebody else's code runs here too, and must find CoolProp whole."""
    _process.has_guests = True
    _complete(sorted(_process.incomplete))


@cache
def coolprop() -> Any:
    """The library, for its constants and lists. States come from :func:`new_state`."""
    with _lock:
        # On Windows a library may keep a copy of the environment, from which the variable could not be taken again.
        if is_claimed() and os.name == "posix" and "CoolProp" not in sys.modules and _NO_CURVES not in os.environ:
            _import_without_curves()
        from CoolProp import CoolProp

        return CoolProp


def new_state(backend: str, fluids: str) -> Any:
    """One of CoolProp's ``AbstractState`` objects, such as that of ``"HEOS"`` and ``"R32&R125"``."""
    state = coolprop().AbstractState(backend, fluids)
    if backend == "HEOS" and _process.incomplete.intersection(state.fluid_names()):
        _complete(state.fluid_names())
        return coolprop().AbstractState(backend, fluids)  # a state holds a copy of its fluids' data
    return state


def mix_linearly(first: str, second: str) -> None:
    """Give a pair of fluids, by their CAS numbers, the mixing rule that needs only their critical points."""
    _complete(coolprop().get_fluid_param_string(each, "name") for each in (first, second))
    coolprop().apply_simple_mixing_rule(first, second, "linear")


def _import_without_curves() -> None:
    os.environ[_NO_CURVES] = "1"
    try:
        with _silenced():
            from CoolProp import CoolProp
    finally:
        del os.environ[_NO_CURVES]
    _process.incomplete = set(CoolProp.FluidsList())


@contextmanager
def _silenced() -> Iterator[None]:
    """CoolProp announces the variable on C's standard output, where it would spoil the command's JSON."""
    import ctypes

    flush = ctypes.CDLL(None).fflush
    with open(os.devnull, "w") as nowhere:
        kept = os.dup(_STANDARD_OUTPUT)
        os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        try:
            yield
        finally:
            flush(None)
            os.dup2(kept, _STANDARD_OUTPUT)
            os.close(kept)


def _complete(names: Iterable[str]) -> None:
    """Have CoolProp read these fluids' own data again, curves included."""
    with _lock:
        for name in names:
            if name not in _process.incomplete:
                continue
            library = coolprop()
            data = library.get_fluid_param_string(name, "JSON")
            may_overwrite = library.get_config_bool(library.OVERWRITE_FLUIDS)
            library.set_config_bool(library.OVERWRITE_FLUIDS, True)
            try:
                library.add_fluids_as_JSON("HEOS", data)
            finally:
                library.set_config_bool(library.OVERWRITE_FLUIDS, may_overwrite)
            _process.incomplete.remove(name)
            _complete(library.get_fluid_param_string(each, "name") for each in _REFERENCE_FLUID.findall(data))
