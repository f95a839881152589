"""What all files share: sections, values, and the keys that name a table. Values stay text until they are compiled."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator


def as_word(value: Any) -> Any:
    return value.lower().replace("-", "_").replace(" ", "_") if isinstance(value, str) else value


Lower = BeforeValidator(as_word)
Value = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
"""A number with its unit, or an expression; also a name, which YAML may take for a number."""
_OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str) else value, list[Value] | Value)
Missing = Annotated[Literal["zero", "previous", "interpolate"], Lower]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        """A section with nothing under it is the same as none."""
        if not isinstance(data, dict):
            return {} if data is None else data
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in data.items() if value is not None or key not in known}


class File(Section):
    format: Annotated[int, Field(description="The version of the file format.")]
    title: str = ""
    description: str = ""


class TableFile(Section):
    file: str | None = Field(None, description="A CSV file or a workbook, relative to this file.")
    sheet: Value | None = None
    decimal: Annotated[Literal["point", "comma"], Lower] | None = Field(
        None, description="Where the table leaves it open."
    )
    dates: Annotated[Literal["day_first", "month_first"], Lower] | None = Field(
        None, description="Where the table leaves it open."
    )
    ignore: Annotated[list[Value], _OneOrMore] = Field([], description="Columns that are not used, or: others.")


class TimedFile(TableFile):
    time: Value | None = Field(None, description="The column of timestamps; the first that has some unless given.")
    where: dict[str, Value] = Field({}, description="Keeps the rows that have these values, by column.")
    time_zone: Value | None = Field(None, description="The clock of times that give no offset, such as Europe/Berlin.")
    stamps: Annotated[Literal["start", "end"], Lower] | None = Field(
        None, description="Which end of its period a timestamp is; the start unless the table shows otherwise."
    )
    layout: Annotated[Literal["period_per_row", "day_per_row"], Lower] = Field(
        "period_per_row", description="With day_per_row, the columns after the date are one series, called value."
    )
    gaps: Annotated[Literal["refuse", "skip", "hold"], Lower] = Field("refuse", description="For missing rows.")
    missing: Missing | None = Field(None, description="How to fill empty cells.")


class Periods(TimedFile):
    hours: Value | list[Value] | dict[str, Value] | None = Field(
        None, description="A column of weights, or each period's duration."
    )
    days: Value | dict[str, Value] | None = Field(
        None, description="How many days of the year each representative day stands for, or a column of that."
    )
    count: int | None = Field(None, ge=1, description="So many periods; with a file, its first rows.")
    step: Value | None = Field(None, description="How long each period lasts, where there are no timestamps.")
    start: Value | None = Field(None, description="With count and step: when the first period starts.")
    unit: str | None = Field(None, description="Of columns that give none.")


class Column(TimedFile):
    """A series from the periods' table, from another file, or from a list of numbers in one unit."""

    column: Value = "values"
    values: list[Value | None] | None = Field(None, description="In place of a column: a number for each period.")
    unit: str | None = None
    times: Value | None = Field(None, description="Multiplies the column, and may have a unit.")
    plus: Value | None = Field(None, description="Is then added to it.")
    align: Annotated[Literal["time", "calendar", "rows"], Lower] = Field(
        "time", description="How another file meets the periods."
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Column:
        if (self.values is None) != ("column" in self.model_fields_set) or (self.values is not None and self.file):
            raise ValueError("give either a 'column' of a table, or 'values'")
        return self


Series = Value | list[Value] | Column
"""One value for all periods, one for each, or a column."""
