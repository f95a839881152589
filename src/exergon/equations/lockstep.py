"""Many rows each follow the same method at their own pace, and what they ask for is worked out for all at once.

A method is written for one row, as a generator. It yields a :class:`Request` and is sent the answer. So a row takes
the same steps alone as among thousands, whatever the others do.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, TypeVar

from exergon.garbage import without_collecting

_Found = TypeVar("_Found")

Service = Callable[[list[int], list[Any]], Sequence[Any]]
"""Takes some rows, in order, and what each one asks. It gives an answer for each."""
Request = tuple[Service, Any]
Task = Generator[Request, Any, _Found]


def in_lockstep(tasks: Mapping[int, Task[_Found]], services: Sequence[Service]) -> dict[int, _Found]:
    """What each row's task returns. A service waits until none before it is wanted, so that it gets more rows."""
    if len(tasks) == 1:
        return {row: _alone(row, task) for row, task in tasks.items()}
    with without_collecting():
        return _together(tasks, services)


def _together(tasks: Mapping[int, Task[_Found]], services: Sequence[Service]) -> dict[int, _Found]:
    found: dict[int, _Found] = {}
    waiting: dict[Service, dict[int, Any]] = {service: {} for service in services}
    rows = list(tasks)
    answers: Sequence[Any] = [None] * len(rows)
    while True:
        for row, answer in zip(rows, answers, strict=True):
            try:
                service, asked = tasks[row].send(answer)
            except StopIteration as end:
                found[row] = end.value
            else:
                waiting[service][row] = asked
        wanted = next((service for service in services if waiting[service]), None)
        if wanted is None:
            return found
        by_row, waiting[wanted] = waiting[wanted], {}
        rows = sorted(by_row)
        answers = wanted(rows, [by_row[row] for row in rows])


def _alone(row: int, task: Task[_Found]) -> _Found:
    answer = None
    while True:
        try:
            service, asked = task.send(answer)
        except StopIteration as end:
            found: _Found = end.value
            return found
        (answer,) = service([row], [asked])
