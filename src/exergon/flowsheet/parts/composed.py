"""A flowsheet's document with the entries of all its parts in it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from exergon.errors import InputError, KeyPath, unknown
from exergon.flowsheet.parts.paths import into_part, out_of_part, section_of
from exergon.notes import Notes
from exergon.reading.document import Document, children


@dataclass(frozen=True)
class Join:
    """The ``side`` of a ``stream``, which is ``from`` or ``to``, is a ``port``: a boundary stream of a part."""

    stream: str
    side: str
    port: str


@dataclass(frozen=True)
class Composed(Document):
    """Each part also keeps an entry among the components. Its lists are there, item by item, as ``equations.0``."""

    parts: Mapping[str, str] = field(default_factory=dict)
    """The file of each, as it is written. A part comes before those inside it."""
    joins: Sequence[Join] = ()
    """Those inside a part come before those to it."""
    settings: Mapping[KeyPath, KeyPath] = field(default_factory=dict)
    """For each entry that a ``set`` gives, where it does."""
    notes: Notes = field(default_factory=Notes)

    def holders(self, name: str) -> list[str]:
        """The parts that a name is inside, the outermost first."""
        words = name.split(".")
        beginnings = (".".join(words[:count]) for count in range(1, len(words)))
        return [each for each in beginnings if each in self.parts]

    def local(self, owner: str) -> str:
        """What stands before the names that are written in the same file as the entry ``owner``."""
        return next((f"{part}." for part in reversed(self.holders(owner))), "")

    def items_of(self, *section: str) -> list[KeyPath]:
        """Those of a list such as ``off_design.release``: the plant's own, and then each part's."""
        paths = [(*section, position) for position, _ in children(self.at(section))]
        for part in self.parts:
            keys = section_of(self, "components")[part]
            paths += [("components", part, key) for key in keys if key.rpartition(".")[0] == ".".join(section)]
        return paths

    def split(self, dotted: str) -> KeyPath:
        """``components.low.set.ratio`` leads where ``low.ratio`` does."""
        part = ""
        while found := into_part(dotted, self._parts_in(part)):
            part, dotted = f"{part}.{found[0]}".lstrip("."), found[1]
        if not part:
            return super().split(dotted)
        whole = out_of_part(part, dotted)
        section, _, name = whole.partition(".")
        if section == "parameters" and "." not in dotted and name not in section_of(self, section):
            raise InputError(unknown("parameter", name, section_of(self, section)))
        try:
            return super().split(whole)
        except InputError:  # the part's own file may still have it
            return ("components", part, dotted)

    def _parts_in(self, part: str) -> list[str]:
        return [name.rpartition(".")[2] for name in self.parts if name.rpartition(".")[0] == part]


def composed(document: Document) -> Composed:
    """A file with no parts is read the same way."""
    return document if isinstance(document, Composed) else Composed(**vars(document))
