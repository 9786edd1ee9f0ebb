"""The `fetch` command."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tropocert.api import fetching
from tropocert.archives.catalogue import GROUPS, NAMES, WEATHER
from tropocert.cli import console
from tropocert.cli.options import AsJson, Jobs
from tropocert.cli.views.table import Table
from tropocert.errors import InputError
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.arrays import Json

_COUNTS = ("downloaded", "present", "missing", "failed", "not_tried")
_MOST_SHOWN = 5


def fetch(
    archives: Annotated[
        list[str],
        typer.Argument(metavar="ARCHIVE...", help=f"From: {', '.join(NAMES)}.", show_default=False),
    ],
    stations: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,...", help="As each archive names them, such as POTS,ALGO, or all."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day, or a year.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last day, or a year.")] = None,
    for_study: Annotated[
        list[Path] | None,
        typer.Option("--for", metavar="STUDY_OR_DATA", help="Take the stations and dates from there."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="The download folder: data, or the folder of --for."),
    ] = None,
    base_url: Annotated[
        list[str] | None,
        typer.Option(metavar="[ARCHIVE=]URL", help="A mirror to use instead. May be repeated."),
    ] = None,
    connections: Annotated[
        int, typer.Option(min=1, max=fetching.MOST_CONNECTIONS, metavar="N", help="Downloads at a time.")
    ] = 4,
    retries: Annotated[
        int, typer.Option(min=0, metavar="N", help="Further tries after a passing failure.")
    ] = 4,
    as_json: AsJson = False,
    jobs: Jobs = None,
) -> None:
    """Download delays, weather and more from the public archives.

    `weather` finds each station's weather station by itself.
    Run it again to go on where it stopped. Logins come from ~/.netrc.
    """
    with console.progress_bars() as progress:
        result = fetching.fetch(
            archives,
            stations=stations or (),
            start=start,
            end=end,
            out=out,
            base_urls=dict(_mirror(given, archives) for given in base_url or ()),
            connections=connections,
            retries=retries,
            progress=progress,
            for_study=for_study,
            jobs=jobs,
        )
    if as_json:
        console.show_json(result)
    else:
        console.show_tables(_tables(result))
    for warning in [
        *(note for one in result["archives"].values() for note in one["notes"]),
        *result["warnings"],
    ]:
        console.warn(warning)
    for problem in _problems(result):
        console.warn(problem, "error")
    if not result["ok"]:
        raise typer.Exit(2)


def _mirror(given: str, archives: list[str]) -> tuple[str, str]:
    name, equals, url = given.partition("=")
    if equals and "/" not in name:
        return name, url
    if len(archives) > 1:
        raise InputError("--base-url does not say which archive it is for", cure="Write it as ARCHIVE=URL.")
    return archives[0], given


def _tables(result: Json) -> Iterator[Table]:
    archives, out = result["archives"], result["folder"]
    if "weather" in result:
        header = [
            "station",
            "weather station",
            "archive",
            "distance (km)",
            "height difference (m)",
            "coverage",
        ]
        yield Table("Weather stations", header, [_weather_row(one) for one in result["weather"]])
    counts = [[name, *(f"{one[key]:,}" for key in _COUNTS)] for name, one in archives.items()]
    yield Table(f"Files in {out}", ["archive", *(key.replace("_", " ") for key in _COUNTS)], counts)
    gaps = [
        [name, station, _first_few([" to ".join(dict.fromkeys(span)) or "all" for span in spans])]
        for name, one in archives.items()
        for station, spans in one["gaps"].items()
    ]
    if gaps:
        yield Table("Not in the archive", ["archive", "station or file", "missing"], gaps)


def _weather_row(one: Json) -> list[str]:
    if not one["weather_station"]:
        return [one["station"], "none found", "", "", "", ""]
    figures = (
        f"{one['distance_km']:.1f}",
        f"{one['height_difference_m']:+d}",
        f"{100 * one['coverage']:.0f} %",
    )
    return [one["station"], one["weather_station"], one["archive"], *figures]


def _problems(result: Json) -> Iterator[str]:
    choosing = GROUPS[WEATHER] if "weather" in result else ()
    for name, one in result["archives"].items():
        by_cause = defaultdict(list)
        for failure in one["failures"]:
            by_cause[failure["cause"]].append(failure["what"])
        for cause, files in by_cause.items():
            yield f"{name}, {_first_few(files)}: {cause}"
        if one["failed"]:
            left = f" It gave up with {counted(one['not_tried'], 'file')} not tried." * bool(one["not_tried"])
            yield f"{name} is incomplete.{left} The same command goes on from here."
        elif name in choosing and not one["data_files"] and one["missing"]:
            yield f"{one['url']} has no station list. Check the address."
        elif name not in choosing and not one["data_files"]:
            but = " but its station list" if one["downloaded"] + one["present"] else ""
            yield f"{one['url']} has none of the files{but}. Check the stations, the dates and the address."
    if choosing and not any(one["weather_station"] for one in result["weather"]):
        yield "no weather station was found. weather_km and weather_height_m under [screening] set the reach."


def _first_few(items: list[str]) -> str:
    more = len(items) - _MOST_SHOWN
    return ", ".join(items[:_MOST_SHOWN]) + (f" and {more:,} more (see --json)" if more > 0 else "")
