"""What a number in a file is to the engineer: a choice, or something that has to be taken as it is."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    name: str
    priced_by: tuple[str, ...] = ()
    """For a merit: a purchase cost that uses a quantity with one of these in its name puts a price on it."""


CHOICE = Role("choice")
SIZE = Role("size")
"""A choice, if the capital follows it."""
MERIT = Role("merit")
"""Such as an efficiency. Better is always better, so it is a choice only if it has a price."""
GIVEN = Role("given")
"""The weather, the site, what is delivered to the plant, and the rules."""
PRODUCT = Role("product")
"""How much is made, or of what quality."""
PRICE = Role("price")
WHOLE = Role("whole")
"""A count or a switch, which has no slope."""
INCIDENTAL = Role("incidental")
"""It says nothing of the parameter that it follows, as a fuel's pressure that keeps up with a compressor's."""


def of_a_machine(name: str) -> Role:
    """Of what a hub or a grid sets in a flowsheet. Only its ``name`` there tells what it is."""
    if "price" in name:
        return PRICE
    if any(word in name for word in ("ambient", "outdoor", "supply", "return")):
        return INCIDENTAL
    return MERIT if any(word in name for word in ("efficiency", "loss")) else SIZE
