"""`delay` on arrays."""

from dataclasses import asdict
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from tropocert import api

pytestmark = pytest.mark.requirement("API-4")
PLACE = {"lat_deg": 31.1, "lon_deg": 121.2, "height_ell_m": 22.0}
TEXT = ["2024-07-01T12:00:00", "1965-01-15T00:00:00"]
NAIVE = pd.to_datetime(TEXT)
AWARE = NAIVE.tz_localize("UTC").tz_convert("Asia/Shanghai")


def test_against_independent_values(shared):
    rows = pd.read_csv(shared / "expected/unb3_niell.csv").iloc[::-5]
    place = {"lat_deg": rows.lat_deg, "lon_deg": 0, "height_msl_m": rows.height_msl_m}
    found = api.delay("unb3_niell", time=rows.utc, elevation_deg=rows.elev_deg, **place)
    assert found.index.equals(rows.index)
    assert (found.ztd_m - rows.zhd_m - rows.zwd_m).abs().max() < 1e-6
    assert (found.slant_m - rows.slant_m).abs().max() < 1e-5


@pytest.mark.parametrize(
    "time",
    [
        TEXT,
        np.array(TEXT),
        pd.Series(TEXT),
        ["2024-07-01T20:00+08:00", date(1965, 1, 15)],
        (datetime(2024, 7, 1, 12), np.datetime64("1965-01-15")),
        *(np.array(TEXT, f"M8[{unit}]") for unit in ("h", "s", "ms", "ns")),
        *(NAIVE, AWARE, pd.Series(NAIVE), pd.Series(AWARE), list(AWARE), AWARE.array),
        pd.Series(AWARE).astype("timestamp[us, tz=Asia/Shanghai][pyarrow]"),
        pd.Series(AWARE).astype("category"),
    ],
)
def test_times_of_every_kind_give_the_same(time):
    found = api.delay("gpt3", time=time, **PLACE)
    assert list(found.time) == list(AWARE) and str(found.time.dt.tz) == "UTC"
    assert list(found.ztd_m) == pytest.approx([api.delay("gpt3", time=one, **PLACE).ztd_m for one in TEXT])


def test_each_row_is_what_a_single_call_gives():
    rows = {
        "lat_deg": [10, -40, 10],
        "lon_deg": [20, 350, 20],
        "height_msl_m": [0, 300, 0],
        "time": [*TEXT, "2001-03-01"],
        "elevation_deg": [90, 15, 30],
        "pressure_hpa": [1010, 980, 1000],
        "temperature_c": [25, 5, 30],
        "humidity_pct": [80, 50, 20],
    }
    found = api.delay("saastamoinen_surface", **rows).drop(columns="time")
    for index, row in found.iterrows():
        one = asdict(api.delay("saastamoinen_surface", **{name: rows[name][index] for name in rows}))
        assert dict(row) == pytest.approx({name: one[name] for name in found.columns}, rel=1e-12)


@pytest.mark.parametrize("time", [TEXT[0], NAIVE[0], AWARE[0], np.datetime64(TEXT[0], "ns")])
def test_one_time_gives_a_delay_of_plain_values(time):
    found = api.delay(time=time, **PLACE)
    assert found.time == "2024-07-01T12:00:00Z"
    assert {type(value) for value in asdict(found).values()} == {str, float}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"time": pd.Series([AWARE[0], pd.NaT])}, "time has 1 NaT value"),
        ({"time": pd.NaT}, "NaT"),
        ({"time": [TEXT[0], None]}, "time holds None"),
        ({"time": [60000.5]}, "not a date"),
        ({"time": ["01/07/2024"]}, "not a date"),
        ({"time": [TEXT]}, "shape"),
        ({"time": []}, "empty"),
        ({"lat_deg": [1, np.nan]}, "lat_deg has 1 NaN"),
        ({"lat_deg": [1, 121]}, "not a place on Earth"),
        ({"lat_deg": [1, 2, 3]}, "lat_deg has 3, time has 2"),
        ({"height_ell_m": [22, 22_000]}, "height cannot be 22000"),
        ({"elevation_deg": [30, 0.5]}, "elevation of 0.5°"),
        ({"time": pd.Series(TEXT), "lat_deg": pd.Series([1, 2], [1, 0])}, "different indexes"),
        ({"pressure_hpa": [1000, 1000]}, "does not use measured weather"),
    ],
)
def test_slips_are_refused(change, words):
    with pytest.raises(api.InputError, match=words):
        api.delay(**{**PLACE, "time": TEXT, **change})
