"""GPT2w (Böhm and others 2015, GPS Solutions 19, 433) and GPT3 (Landskron and Böhm 2018).

The two share their weather coefficients, and differ in the phase of the year and in their mapping. Pressure
is carried from the grid's height through isothermal air, so both are meant for places near the ground.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.models import askne_nordius, saastamoinen, seasons, vmf1, vmf3
from tropocert.models.base import Model, Place, Split, SurfaceWeather
from tropocert.models.gpt_grid import BUILT_IN, Grid, parse_grid
from tropocert.models.humidity import vapour_pressure_hpa
from tropocert.times import day_of_year, mjd

#: The dry gas constant over gravity.
M_PER_K = 8.3143 / 0.028965 / 9.80665
_MJD_OF_J2000 = 51_544.5

Season = Callable[[Ints], Floats]


@dataclass(frozen=True)
class Climate:
    """What the zenith delays are made from, at the place's height."""

    pressure_hpa: Floats
    vapour_pressure_hpa: Floats
    mean_temperature_k: Floats
    vapour_decrease: Floats


def gpt2w_season(time_s: Ints) -> Floats:
    return seasons.harmonics(mjd(time_s) - _MJD_OF_J2000)


def gpt3_season(time_s: Ints) -> Floats:
    return seasons.harmonics(day_of_year(time_s))


def climate(grid: Grid, place: Place, season: Floats) -> Climate:
    """Each cell is reduced to the place's height first, and the results are interpolated."""
    total = np.zeros((4, season.shape[1]))
    for weight, cell in grid.cells(place.lat_deg, place.lon_deg):
        ground_hpa = cell.pressure_pa @ season / 100
        humidity, decrease = cell.specific_humidity @ season, cell.vapour_decrease @ season
        scale_height_m = M_PER_K * (cell.temperature_k @ season) * (1 + 0.6077 * humidity)
        log_thinning = (cell.height_ell_m - place.height_ell_m) / scale_height_m
        pressure_hpa = ground_hpa * np.exp(log_thinning)
        vapour_hpa = vapour_pressure_hpa(humidity, ground_hpa) * np.exp(log_thinning * (decrease + 1))
        total += weight * np.stack([pressure_hpa, vapour_hpa, cell.mean_temperature_k @ season, decrease])
    return Climate(*total)


def a_coefficients(grid: Grid, place: Place, season: Floats) -> Split:
    cells = grid.cells(place.lat_deg, place.lon_deg)
    means = np.sum([weight * np.stack([cell.a_hydrostatic, cell.a_wet]) for weight, cell in cells], axis=0)
    return Split(*(means @ season))


def _zenith(grid: Grid, season: Season, place: Place, time_s: Ints, _weather: SurfaceWeather | None) -> Split:
    air = climate(grid, place, season(time_s))
    return Split(
        saastamoinen.hydrostatic_delay_m(air.pressure_hpa, place.lat_deg, place.height_ell_m),
        askne_nordius.wet_delay_m(
            air.vapour_pressure_hpa, air.mean_temperature_k, air.vapour_decrease, M_PER_K
        ),
    )


def _vmf1(grid: Grid, place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    return vmf1.factors(a_coefficients(grid, place, gpt2w_season(time_s)), place, time_s, elevation_deg)


def _vmf3(grid: Grid, series: Floats, place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    return vmf3.factors(
        series, a_coefficients(grid, place, gpt3_season(time_s)), place, time_s, elevation_deg
    )


def _grid(name: str, grids: Mapping[str, bytes]) -> tuple[Grid, str]:
    if name not in grids:
        return BUILT_IN, "Uses the built-in 1° grid of GPT2w, edition gpt2_1wA"
    grid = parse_grid(name, grids[name])
    return grid, f"Uses the {grid.spacing_deg}° grid that the user gave"


def gpt2w(grids: Mapping[str, bytes]) -> Model:
    grid, source = _grid("gpt2w", grids)
    return Model(
        "gpt2w",
        "GPT2w",
        "Böhm and others 2015; Böhm, Werl and Schuh 2006",
        partial(_zenith, grid, gpt2w_season),
        partial(_vmf1, grid),
        seasonal=True,
        note=f"{source}.",
        mapping_name="VMF1",
    )


def gpt3(grids: Mapping[str, bytes]) -> Model:
    """VMF3 needs two of TU Wien's files. Without them GPT2w's mapping stands in, and the model says so."""
    if "vmf3" in grids and "gpt3" not in grids:
        raise InputError(
            "VMF3's b and c coefficients were given without the gpt3 grid, which holds its a coefficients",
            cure="Give TU Wien's gpt3_1.grd or gpt3_5.grd as well.",
        )
    grid, source = _grid("gpt3", grids)
    if grid is BUILT_IN:
        source += ", whose weather coefficients GPT3 shares"
    if "vmf3" in grids:
        mapping = partial(_vmf3, grid, vmf3.parse_coefficients(grids["vmf3"]))
        mapping_name, slant = "VMF3", "Gradients are left out."
    else:
        mapping = partial(_vmf1, BUILT_IN)
        mapping_name = "VMF1 of GPT2w, in place of VMF3"
        slant = (
            "Slant delays use GPT2w's VMF1 as a substitute: VMF3 needs the gpt3 and vmf3 files of TU Wien."
        )
    return Model(
        "gpt3",
        "GPT3",
        "Landskron and Böhm 2018",
        partial(_zenith, grid, gpt3_season),
        mapping,
        seasonal=True,
        note=f"{source}. {slant}",
        mapping_name=mapping_name,
    )
