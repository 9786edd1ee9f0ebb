"""The `inspect` command."""

from __future__ import annotations

import gc
import importlib
import sys
from pathlib import Path
from typing import Annotated

import typer

from tropocert.cli import console
from tropocert.cli.options import AsJson
from tropocert.errors import InputError

Option = typer.Option


def inspect(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Files, folders or archives.", show_default=False)
    ],
    role: Annotated[
        str | None, Option("--role", metavar="ROLE", help="delay, weather, stations, storms or almanac.")
    ] = None,
    format: Annotated[str | None, Option(metavar="NAME", help="If the content does not tell it.")] = None,
    columns: Annotated[
        list[str] | None, Option(metavar="KEY=COLUMN,...", help="By heading or position: time=1,ztd=5.")
    ] = None,
    unit: Annotated[str | None, Option(metavar="m|cm|mm", help="Of a table's delays.")] = None,
    units: Annotated[
        list[str] | None, Option(metavar="KEY=UNIT,...", help="Of other columns: temperature=C.")
    ] = None,
    station: Annotated[str | None, Option(metavar="CODE", help="For files that do not name it.")] = None,
    station_from_name: Annotated[
        str | None, Option(metavar="REGEX", help="Its first group finds the station in the file's name.")
    ] = None,
    year: Annotated[int | None, Option(metavar="YYYY", help="For files that give only the day.")] = None,
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="How to read 01/02/2024.")] = None,
    time_format: Annotated[
        str | None,
        Option(metavar="PATTERN", help="A strptime pattern, or a count: mjd, excel, unix, decimal_year..."),
    ] = None,
    utc_offset_h: Annotated[float | None, Option(metavar="HOURS", help="Local time minus UTC.")] = None,
    height_kind: Annotated[
        str | None, Option(metavar="ellipsoidal|msl", help="Of a table's heights.")
    ] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="A code page, such as cp1251.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="A table's decimal mark.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    missing: Annotated[
        list[float] | None, Option(metavar="NUMBER", help="A number that stands for no value.")
    ] = None,
    stations: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A station list at which to sample a gridded file.")
    ] = None,
    orography: Annotated[Path | None, Option(metavar="FILE", help="The heights of a VMF grid.")] = None,
    as_json: AsJson = False,
) -> None:
    """Say how each file is read.

    It gives the format, stations, span, rows, unit and problems.
    The reading options are the keys of a source in the study file. Exit status 2 if a file cannot be read.
    """
    _load_readers()
    from tropocert.api import inspection
    from tropocert.cli.views.inspection import tables

    named = _pairs("--columns", columns)
    found = inspection.inspect(
        files,
        role=role,
        stations=stations or (),
        format=format,
        columns={key: int(column) if column.isdecimal() else column for key, column in named.items()},
        unit=unit,
        units=_pairs("--units", units),
        station=station,
        station_from_name=station_from_name,
        year=year,
        date_order=date_order,
        time_format=time_format,
        utc_offset_h=utc_offset_h,
        height_kind=height_kind,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        missing=missing,
        orography=orography,
    )
    if as_json:
        console.show_json(found)
    else:
        console.show_tables(tables(found))
    if found["report"]:
        console.warn(found["report"], "error" if found["problems"] else "a run would stop")
    cures = " ".join({problem["cure"] or "" for problem in found["problems"]})
    as_options = "To mend this" not in found["report"]
    if as_options and any(
        f"`{key}`" in cures for key in (*inspection.ReadingSettings.__annotations__, "stations")
    ):
        console.warn("here a setting is an option: `date_order` is --date-order, and so on.", "note")
    if found["problems"]:
        raise typer.Exit(2)


def _load_readers() -> None:
    """Loading is half of this command's time. It makes no garbage, so the collector need never look at it."""
    if (name := "tropocert.intake.inspection_report") not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(name)
            gc.freeze()
        finally:
            gc.enable()


def _pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """Also as the study file writes them, between braces and with quotation marks."""
    pairs = [pair.partition("=") for entry in given or () for pair in entry.strip("{ }").split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(
            f"{option} takes pairs of a key and a value", cure=f"Write {option} KEY=VALUE,KEY=VALUE."
        )
    return {key.strip(): value.strip("\"' ") for key, _, value in pairs}
