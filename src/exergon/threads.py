"""The threads of NumPy's linear algebra."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


@contextmanager
def in_one_thread() -> Iterator[None]:
    """For many products of small matrices. More threads gain nothing, and on a busy machine they double the time."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> Any:
    """Finding the libraries takes some milliseconds."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
