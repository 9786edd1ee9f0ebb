"""The `delay` command."""

from __future__ import annotations

from dataclasses import asdict
from typing import Annotated

import typer

from tropocert.cli import console
from tropocert.cli.options import AsJson
from tropocert.cli.views.table import Table, number
from tropocert.errors import InputError

_MODELS = (
    "unb3, unb3_niell, unb3m, unb1, gpt2w, gpt3, saastamoinen, unb3_surface, saastamoinen_surface, "
    "or an installed plug-in."
)


def delay(
    lat: Annotated[float, typer.Option(metavar="DEG", help="Latitude, north positive.")],
    lon: Annotated[float, typer.Option(metavar="DEG", help="Longitude, east positive.")],
    time: Annotated[str, typer.Option(metavar="UTC", help="Such as 2024-07-01 or 2024-07-01T12:00.")],
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODELS)] = "unb3",
    height_ell: Annotated[float | None, typer.Option(metavar="M", help="Height above the ellipsoid.")] = None,
    height_msl: Annotated[float | None, typer.Option(metavar="M", help="Or height above sea level.")] = None,
    elevation: Annotated[float, typer.Option(metavar="DEG", help="The satellite's elevation.")] = 90.0,
    pressure: Annotated[
        float | None, typer.Option(metavar="HPA", help="At the antenna, for a surface-weather model.")
    ] = None,
    temperature: Annotated[float | None, typer.Option(metavar="CELSIUS", help="Likewise.")] = None,
    humidity: Annotated[float | None, typer.Option(metavar="PERCENT", help="Likewise.")] = None,
    grid: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=FILE", help="One of TU Wien's files, as gpt2w, gpt3 or vmf3."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """One model's delay at a place, time and elevation."""
    from tropocert.api import delays

    if height_ell is None and height_msl is None:
        raise InputError("the height is missing", cure="Give --height-ell or --height-msl, in metres.")
    if not all("=" in entry for entry in grid or ()):
        raise InputError("--grid takes a name and a file", cure="Write it as --grid gpt3=gpt3_1.grd.")
    result = delays.delay(
        model,
        lat_deg=lat,
        lon_deg=lon,
        time=time,
        height_ell_m=height_ell,
        height_msl_m=height_msl,
        elevation_deg=elevation,
        pressure_hpa=pressure,
        temperature_c=temperature,
        humidity_pct=humidity,
        grids=dict(entry.split("=", 1) for entry in grid or ()),
    )
    if as_json:
        console.show_json(asdict(result))
        return
    parts = (
        ("hydrostatic", result.zhd_m, result.mapping_hydrostatic),
        ("wet", result.zwd_m, result.mapping_wet),
    )
    rows = [[name, number(zenith), number(factor), number(zenith * factor)] for name, zenith, factor in parts]
    table = Table(
        f"{result.title} at latitude {result.lat_deg:g}°, longitude {result.lon_deg:g}°, {result.time}\n"
        f"{result.height_ell_m:.1f} m above the ellipsoid, {result.height_msl_m:.1f} m above sea level",
        ["part", "zenith (m)", "mapping factor", f"at {result.elevation_deg:g}° (m)"],
        [*rows, ["total", number(result.ztd_m), "", number(result.slant_m)]],
        f"Mapping function: {result.mapping}. {result.note}".strip(),
    )
    console.show_tables([table])
