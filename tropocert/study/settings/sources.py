"""The study file's lists of files: [[reference]], [[cross_check]], [[weather]] and their kin."""

from __future__ import annotations

import re
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from tropocert.study.settings.base import Section

#: The keys of a source that only give credit, and decide no result.
CREDIT_KEYS = ("producer", "citation", "address")


class Source(Section):
    name: str = Field("", description="What the dossier calls these files")
    paths: tuple[str, ...] = Field(
        min_length=1, description="Files, folders, archives or globs, relative to the study file"
    )
    format: str | None = Field(None, description="The format's name, where the content does not tell it")
    columns: dict[str, str | int] = Field(
        default_factory=dict, description="A table's columns, by header name or by position from 1"
    )
    unit: str | None = Field(None, description="The unit of a table's delays: m, cm or mm")
    units: dict[str, str] = Field(default_factory=dict, description="The units of a table's other columns")
    station: str | None = Field(None, description="The station, for files that do not name it")
    station_from_name: str | None = Field(
        None, description="A regular expression whose first group finds the station in the file's name"
    )
    year: int | None = Field(None, description="The year, for files that give only the day of the year")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="How to read a date such as 01/02/2024"
    )
    time_format: str | None = Field(
        None,
        description="A table's times: a strptime pattern, or mjd, jd, excel, matlab, unix, unix_ms, gps, "
        "j2000, decimal_year, decimal_year_366 or julian_year",
    )
    utc_offset_h: float = Field(
        0.0, ge=-14, le=14, description="Local time minus UTC, for times with no offset"
    )
    height_kind: Literal["ellipsoidal", "msl"] | None = Field(
        None, description="What a table's heights are measured from"
    )
    encoding: str | None = Field(None, description="The code page of a file that is not Unicode")
    decimal: Literal[".", ","] | None = Field(None, description="A table's decimal mark")
    sheet: str | None = Field(None, description="The sheet of an xlsx workbook")
    missing: tuple[float, ...] = Field((), description="Numbers that stand for a missing value")
    producer: str = Field("", description="Who made the data, for the dossier's credits")
    citation: str = Field("", description="The paper or DOI that the producer asks to be cited")
    address: str = Field("", description="Where the data can be had")

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        """A bare path stands for a table with that one path."""
        if isinstance(value, str):
            value = {"paths": value}
        if isinstance(value, dict) and isinstance(value.get("paths"), str):
            value = {**value, "paths": [value["paths"]]}
        return value

    @field_validator("date_order", "height_kind", mode="before")
    @classmethod
    def _any_letter_case(cls, word: Any) -> Any:
        return word.strip().lower() if isinstance(word, str) else word

    @field_validator("format")
    @classmethod
    def _kinds_of_table(cls, name: str | None) -> str | None:
        return "table" if name and name.lower() in ("csv", "tsv", "xlsx") else name

    @field_validator("station", mode="before")
    @classmethod
    def _numbered_station(cls, station: Any) -> Any:
        return str(station) if type(station) is int else station

    @field_validator("missing", mode="before")
    @classmethod
    def _one_mark(cls, marks: Any) -> Any:
        return [marks] if isinstance(marks, int | float) else marks

    @field_validator("paths")
    @classmethod
    def _forward_slashes(cls, paths: tuple[str, ...]) -> tuple[str, ...]:
        if not all(path.strip() for path in paths):
            raise ValueError("a path is empty")
        return tuple(path.replace("\\", "/") for path in paths)

    @field_validator("station_from_name")
    @classmethod
    def _is_a_pattern(cls, pattern: str | None) -> str | None:
        try:
            re.compile(pattern or "")
        except re.error as error:
            raise ValueError(f"not a regular expression ({error})") from None
        return pattern

    @property
    def label(self) -> str:
        return self.name or self.paths[0]


class Reference(Source):
    split_by_pressure: bool = Field(
        False, description="Split total delay into hydrostatic and wet by the paired weather's pressure"
    )
    elevation_deg: float | None = Field(
        None, ge=2, le=90, description="Ray-trace profiles at this elevation as well as at the zenith"
    )
    orography: str | None = Field(None, description="The file of heights that a VMF grid refers to")


class UserModel(Source):
    name: str = Field(pattern=r"^[a-z][a-z0-9_]*$", description="The model's key in the results")
    title: str = Field("", description="What the dossier calls the model")
    mapping: str = Field("unb3", description="The built-in model whose mapping function this one uses")
    max_gap_h: float = Field(24.0, ge=0, description="The longest gap to interpolate predictions across")
