"""Reads fuel, product and final-product definitions from a model file."""

from __future__ import annotations

from collections.abc import Collection

from exergon.costing.notation import parse_groups
from exergon.costing.structure import Group
from exergon.errors import KeyPath
from exergon.reading.document import Document


def read_groups(document: Document, path: KeyPath, flows: Collection[str]) -> tuple[Group, ...]:
    text = document.at(path)
    with document.locating(path):
        return () if text is None else parse_groups(text, flows)


def read_products(document: Document, flows: Collection[str]) -> dict[str, Group]:
    products = {}
    for name in document.at(("products",)) or ():
        groups = read_groups(document, ("products", name), flows)
        plus = tuple(flow for group in groups for flow in group.plus)
        minus = tuple(flow for group in groups for flow in group.minus)
        products[name] = Group(plus, minus)
    return products
