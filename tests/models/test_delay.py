import json
from datetime import datetime, timedelta, timezone

import pytest

from tests.models.expected import assert_matches, cases
from tests.studies import tropocert
from tropocert import api
from tropocert.times import iso

HERE = {"lat_deg": 45, "lon_deg": 10, "height_msl_m": 1500, "time": "2024-07-01T12:00"}
FLAGS = ("--lat", "-27.4", "--lon", "153.1", "--time", "2016-01-01")
WEATHER = {"model": "unb3_surface", "pressure_hpa": 850, "temperature_c": 10, "humidity_pct": 50}


@pytest.mark.requirement("MOD-7")
def test_the_command_gives_tu_wiens_value_from_their_files(shared):
    row = next(
        row for row in cases(shared, "gpt3_5deg_vmf3.csv", 360) if row.lat_deg < -10 and not row.static
    )
    done = tropocert(
        *("delay", "gpt3", "--lat", row.lat_deg, "--lon", row.lon_deg, "--height-ell", row.height_ell_m),
        *("--time", iso(row.time_s[0]), "--elevation", row.elev_deg, "--json"),
        *("--grid", "gpt3=gpt3_5.grd.gz", "--grid", "vmf3=vmf3_bc_coefficients.csv"),
        cwd=shared / "data/grids",
    )
    answer = json.loads(done.stdout)
    assert_matches(row, **{name: answer[name] for name in ("zhd_m", "zwd_m", "slant_m")})


@pytest.mark.requirement("MOD-6")
def test_the_table_names_a_substitute_mapping():
    done = tropocert("delay", "gpt3", *FLAGS, "--height-msl", 5, "--elevation", 5)
    delay = api.delay(
        "gpt3", lat_deg=-27.4, lon_deg=153.1, height_msl_m=5, time="2016-01-01", elevation_deg=5
    )
    assert done.returncode == 0
    assert "in place of VMF3" in done.stdout
    assert f"{delay.slant_m:.4f}" in done.stdout


def test_the_command_asks_for_a_height():
    done = tropocert("delay", *FLAGS)
    assert (done.returncode, done.stdout) == (2, "")
    assert "--height-ell or --height-msl" in done.stderr


def test_a_time_with_an_offset_and_the_other_height_give_the_same_delay():
    delay = api.delay(**HERE)
    local = datetime(2024, 7, 1, 21, tzinfo=timezone(timedelta(hours=9)))
    other = api.delay(lat_deg=45, lon_deg=10, height_ell_m=delay.height_ell_m, time=local)
    assert (other.time, other.slant_m) == ("2024-07-01T12:00:00Z", pytest.approx(delay.slant_m, abs=1e-12))


def test_measured_weather_is_taken_at_the_antenna():
    delay = api.delay(**HERE, **WEATHER)
    assert delay.zhd_m == pytest.approx(850 * 0.0022768, abs=1e-4)
    assert delay.zwd_m == pytest.approx(2 * api.delay(**HERE, **WEATHER | {"humidity_pct": 25}).zwd_m)


@pytest.mark.requirement("MOD-7")
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"elevation_deg": 1.5}, "no value at an elevation"),
        ({"elevation_deg": 95}, "elevation cannot be"),
        ({"height_msl_m": 40_000}, "height cannot be"),
        ({"height_msl_m": float("nan")}, "height_msl_m is NaN"),
        ({"height_ell_m": 10}, "one height"),
        ({"lat_deg": 153}, "not a place"),
        ({"time": "2023-02-29"}, "not a date"),
        ({"pressure_hpa": 850}, "does not use measured weather"),
        ({"model": "unb3_surface"}, "needs measured weather"),
        (WEATHER | {"pressure_hpa": 1013}, "not reduced to sea level"),
        (WEATHER | {"temperature_c": 283}, "temperature cannot be"),
        ({"grids": {"gpt3": "absent.grd"}}, "absent.grd"),
    ],
)
def test_what_a_model_cannot_answer_is_refused(change, cause):
    with pytest.raises(api.InputError, match=cause):
        api.delay(**HERE | change)
