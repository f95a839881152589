"""The shape of each kind of file. Values stay text here; their units are checked when they are compiled."""

from exergon.files.schema.common import (
    Account,
    Allocation,
    Column,
    Costed,
    Costing,
    Economics,
    Item,
    LifeCycle,
    ModelFile,
    Periods,
    ShownUnit,
    TableFile,
    TimedFile,
    Wasted,
)
from exergon.files.schema.flowsheet import Equipment, FlowsheetFile, Fluid, OffDesign
from exergon.files.schema.structure import StructureFile
from exergon.files.schema.study import StudyFile
from exergon.files.schema.validation import FORMAT, KINDS, kind_of, validate

__all__ = [
    "FORMAT",
    "KINDS",
    "Account",
    "Allocation",
    "Column",
    "Costed",
    "Costing",
    "Economics",
    "Equipment",
    "FlowsheetFile",
    "Fluid",
    "Item",
    "LifeCycle",
    "ModelFile",
    "OffDesign",
    "Periods",
    "ShownUnit",
    "StructureFile",
    "StudyFile",
    "TableFile",
    "TimedFile",
    "Wasted",
    "kind_of",
    "validate",
]
