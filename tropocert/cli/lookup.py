"""The `lookup` command."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tropocert.cli import console
from tropocert.cli.options import AsJson
from tropocert.cli.views.table import Table, number
from tropocert.errors import InputError
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.results.new_sites import Answer

_MOST_ROWS = 200


def lookup(
    bounds: Annotated[
        Path, typer.Argument(metavar="BOUNDS", help="bounds.json, or its folder.", show_default=False)
    ],
    lat: Annotated[float | None, typer.Option(metavar="DEG", help="Latitude, north positive.")] = None,
    lon: Annotated[float | None, typer.Option(metavar="DEG", help="Longitude, east positive.")] = None,
    height: Annotated[
        float | None, typer.Option("--height", "--height-msl", metavar="M", help="Height above sea level.")
    ] = None,
    height_ell: Annotated[float | None, typer.Option(metavar="M", help="Or above the ellipsoid.")] = None,
    places: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Or a table with lat_deg, lon_deg, and height_m or elevation_ft."),
    ] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="By default the file's first.")] = None,
    as_json: AsJson = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the results as CSV.")] = False,
) -> None:
    """The bound for a place that has no station, or why there is none."""
    from tropocert import api

    if as_json and as_csv:
        raise InputError("--json and --csv contradict each other", cure="Give one of them.")
    if places and all(value is None for value in (lat, lon, height, height_ell)):
        answers = api.lookup(bounds, places=places, model=model)
    elif places or lat is None or lon is None or (height is None) == (height_ell is None):
        cure = "--height is in metres above sea level; --height-ell may replace it."
        raise InputError("give either --lat, --lon and --height, or --places", cure=cure)
    else:
        answers = [api.lookup(bounds, lat, lon, height, height_ell_m=height_ell, model=model)]
    if as_json:
        console.show_json(answers if places else answers[0])
    elif as_csv:
        from tropocert.results.plain import csv_bytes

        rows = [{"name": one.get("name"), **one} for one in answers]
        print(csv_bytes(rows, simulated=False).decode("utf-8-sig"), end="")
    elif places:
        _show_table(answers)
    else:
        _show_one(answers[0])


def _show_one(answer: Answer) -> None:
    console.say(
        f"{answer['model']} at latitude {answer['lat_deg']:g}°, longitude {answer['lon_deg']:g}°, "
        f"{number(answer['height_m'], 0)} m above sea level"
    )
    bound = f"β = {number(answer['beta_m'])} m, σ = {number(answer['sigma_m'])} m{_promise(answer)}"
    for line in [
        bound if answer["claimed"] else "No bound is claimed.",
        *answer["reasons"],
        *answer["notes"],
    ]:
        console.say(line)


def _show_table(answers: Sequence[Answer]) -> None:
    rows = [
        [
            one["name"],
            number(one["lat_deg"], 2),
            number(one["lon_deg"], 2),
            number(one["height_m"], 0),
            number(one["beta_m"]),
            number(one["sigma_m"]),
            " ".join(one["reasons"]),
        ]
        for one in answers[:_MOST_ROWS]
    ]
    header = [
        "Place",
        "Latitude",
        "Longitude",
        "Above sea level (m)",
        "β (m)",
        "σ (m)",
        "Why there is no bound",
    ]
    claimed = sum(one["claimed"] for one in answers)
    lines = [f"A bound is claimed at {claimed:,} of {counted(len(answers), 'place')}{_promise(answers[0])}"]
    lines += [f"The first {_MOST_ROWS} are shown; --csv and --json give all."] * (len(answers) > _MOST_ROWS)
    # Notes that begin so are about one place.
    lines += dict.fromkeys(note for one in answers for note in one["notes"] if not note.startswith("It lies"))
    console.show_tables(
        [Table(f"Bounds of {answers[0]['model']} for new sites", header, rows, "\n".join(lines))]
    )


def _promise(answer: Answer) -> str:
    coverage, confidence = answer["coverage"], answer["confidence"]
    if coverage is None or confidence is None:
        return "."
    return f", for {100 * coverage:g} % of new sites with {100 * confidence:g} % confidence."
