"""Rows of the files that other people's programs wrote."""

import csv
from types import SimpleNamespace

import numpy as np

from tropocert.models.base import Place
from tropocert.times import DAY_S, from_iso, mjd, year_start_s


def case(values):
    """The numbers as attributes, with `place`, `time_s` and `elevation_deg` as a model takes them.

    The height that a row does not give is NaN, so a model that takes the wrong one fails.
    """
    row = {name: float(value) for name, value in values.items() if name != "utc"}
    if "utc" in values:
        time_s = from_iso(values["utc"])
    elif "mjd" in row:
        time_s = round((row["mjd"] - mjd(0)) * DAY_S)
    else:
        time_s = year_start_s(2001) + round((row.get("doy", 1) - 1) * DAY_S)
    place = Place(*(row.get(name, np.nan) for name in ("lat_deg", "lon_deg", "height_ell_m", "height_msl_m")))
    elevation_deg = np.array([row.get("elev_deg", np.nan)])
    return SimpleNamespace(**row, place=place, time_s=np.array([time_s]), elevation_deg=elevation_deg)


def cases(shared, name, at_least):
    with (shared / "expected" / name).open() as stream:
        rows = [case(values) for values in csv.DictReader(stream)]
    assert len(rows) >= at_least
    return rows


def assert_matches(row, tolerance=1e-8, **ours):
    for name, value in ours.items():
        assert abs(np.asarray(value).item() - getattr(row, name)) <= tolerance, (name, value, row)


def slant_m(zenith, factor):
    return zenith.hydrostatic * factor.hydrostatic + zenith.wet * factor.wet
