"""The errors that Exergon raises for a user to read."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

KeyPath = tuple[str, ...]
"""The keys that lead to one entry of a file, such as ``("components", "turbine", "type")``."""


class ExergonError(Exception):
    """A fault in the input or the design, as opposed to one in Exergon.

    The layer that finds the fault knows the ``path``, or only an entry ``near`` it. The layer that read the
    file adds ``file`` and ``line``.
    """

    def __init__(
        self, message: str, path: KeyPath = (), *, near: KeyPath = (), file: str = "", line: int | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.path = path
        self.near = near
        self.file = file
        self.line = line

    def __str__(self) -> str:
        source = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (source, ".".join(self.path), self.message) if part)


class InputError(ExergonError):
    """The input is wrong or incomplete. The command line exits with 2."""


class OutOfRange(InputError):
    """A value has the right unit but lies outside what its quantity allows."""


class AmbiguousUnit(InputError):
    """A unit is known, but has two readings, is surely a slip, or is another currency. No respelling mends that."""


class NoSolution(ExergonError):
    """The input is well formed, but there is no result for it. The command line exits with 3."""


class ImpossibleDesign(NoSolution):
    """The equations have a solution that no real plant can have.

    ``violation`` grows with the distance from a possible design, so that a search can steer by it.
    """

    def __init__(self, message: str, path: KeyPath = (), violation: float = 1.0) -> None:
        super().__init__(message, path)
        self.violation = violation


class KinkWarning(UserWarning):
    """A slope that was asked for holds on one side of the design only."""


def missing_extra(library: str, extra: str, path: KeyPath = ()) -> InputError:
    return InputError(
        f"this needs {library}; install Exergon's extra '{extra}', or: pip install {library.lower()}", path
    )


def listing(names: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    """Names as prose: ``a, b and c``."""
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} {conjunction} {len(items) - most} more"
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else "".join(items)


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among ``known``, with the likeliest mend."""
    choices = {choice.lower(): choice for choice in known}
    close = get_close_matches(name.lower(), choices, n=1, cutoff=0.7)
    close = close or [choice for choice in choices if len(name) > 3 and name.lower() in choice][:3]
    if close:
        return f"unknown {what} '{name}'; did you mean {listing((repr(choices[c]) for c in close), 'or')}?"
    if choices:
        return f"unknown {what} '{name}'; choose from {listing(choices.values(), 'or', most=30)}"
    return f"unknown {what} '{name}'; there are none"
