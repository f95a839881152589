"""Finds which items hang together."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

_Item = TypeVar("_Item", bound=Hashable)


class Partition(Generic[_Item]):
    """Items that fall into groups as they are joined."""

    def __init__(self) -> None:
        self._parent: dict[_Item, _Item] = {}

    def group(self, item: _Item) -> _Item:
        """The item that stands for this one's group."""
        root = item
        while self._parent.get(root, root) != root:
            root = self._parent[root]
        while item != root:
            self._parent[item], item = root, self._parent[item]
        return root

    def join(self, items: Iterable[_Item]) -> None:
        roots = [self.group(item) for item in items]
        for root in roots:
            self._parent[root] = roots[0]
