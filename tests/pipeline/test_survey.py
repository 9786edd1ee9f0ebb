"""Which rows reach which station, and that each one is counted."""

import json

import numpy as np
import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError

HEADER = "station,time,ztd_m,lat_deg,lon_deg,height_ell_m\n"


def residuals(study, **options):
    return api.residuals(study, jobs=1, **options)


def placed_rows(code, lat_deg, height_m=100.0, hours=range(6), ztd_m=2.4):
    return "".join(f"{code},2020-01-01T{hour:02}:00:00Z,{ztd_m},{lat_deg},10,{height_m}\n" for hour in hours)


@pytest.mark.requirement("RUN-1")
def test_rows_read_are_rows_used_plus_rows_set_aside(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station(), "BBBB": simulated_station(seed=1)})
    study.write_text(study.read_text() + '[inputs]\nend = 2020-01-19\nskip_stations = ["bbbb"]\n')
    header, *rows = (tmp_path / "delays/AAAA.csv").read_text().splitlines(keepends=True)
    other_value = rows[200].rpartition(",")[0] + ",2.6\n"
    (tmp_path / "delays/AAAA.csv").write_text("".join([header, *rows, *rows[:3], other_value]))
    document = residuals(study)
    assert document["inputs"]["rows_set_aside"] == {
        "outside the study's dates": 24,
        "repeated epoch, other value": 1,
        "repeated epoch, same value": 3,
        "station left out by the study": 480,
    }
    assert (document["inputs"]["rows_read"], document["inputs"]["rows_used"]) == (964, 456)
    assert any("same epoch differ" in warning for warning in document["warnings"])


@pytest.mark.requirement("RUN-1")
def test_of_overlapping_files_the_one_with_the_nearer_middle_is_used(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + placed_rows("AAAA", 40, hours=range(12), ztd_m=2.40))
    (tmp_path / "b.csv").write_text(HEADER + placed_rows("AAAA", 40, hours=range(8, 20), ztd_m=2.44))
    values = residuals(tmp_path)["models"]["unb3"]["residuals"]["AAAA"]
    assert values["n"] == 20
    assert values["mean_m"] == pytest.approx((values["min_m"] + values["max_m"]) / 2, abs=1e-4)


def test_residuals_are_model_minus_reference(tmp_path):
    *place, time_s, ztd_m = simulated_station()
    stations = {"AAAA": (*place, time_s, ztd_m), "BBBB": (*place, time_s, ztd_m + 0.05)}
    found = residuals(write_study(tmp_path, stations))["models"]["unb3"]["residuals"]
    assert found["BBBB"]["median_m"] - found["AAAA"]["median_m"] == pytest.approx(-0.05, abs=2e-6)


def test_interpolating_a_seasonal_model_errs_by_under_a_micrometre(tmp_path):
    from tropocert.intake.predictions import residuals_of
    from tropocert.intake.station import DelayRecord
    from tropocert.models import geoid
    from tropocert.models.registry import get_model

    time_s = np.arange(1_575_000_000, 1_612_000_000, 900)
    place = geoid.place(31.0, 121.0, 20.0, "ellipsoidal")
    for name in ("unb3", "gpt2w", "gpt3"):
        exact = get_model(name).zenith(place, time_s, None)
        record = DelayRecord("AAAA", time_s, {"ztd_m": exact.hydrostatic + exact.wet})
        assert np.abs(residuals_of(get_model(name), place, record, None, None, False).total_m).max() < 1e-6


@pytest.mark.requirement("RUN-7")
def test_two_places_under_one_code_stay_apart(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + placed_rows("KITT", 32))
    (tmp_path / "b.csv").write_text(HEADER + placed_rows("KITT", 39))
    document = residuals(tmp_path)
    assert list(document["stations"]) == ["KITT_32N10E", "KITT_39N10E"]
    assert any("names 2 places" in warning for warning in document["warnings"])


def test_short_and_long_names_are_one_station(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + placed_rows("aaaa", 40))
    (tmp_path / "b.csv").write_text(HEADER + placed_rows("AAAA00ITA", 40, hours=range(6, 12)))
    assert {key: one["n"] for key, one in residuals(tmp_path)["stations"].items()} == {"AAAA": 12}


@pytest.mark.requirement("RUN-7")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + placed_rows("AAAA", 40, height_m=3000), "AAAA are .* m above what is usual"),
        (HEADER + placed_rows("AAAA", 40, ztd_m=2400), "unit"),
        ("station,time,ztd_m\nAAAA,2020-01-01T00:00:00Z,2.4\n", "station AAAA has no coordinates"),
    ],
)
def test_an_implausible_station_stops_the_run(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message) as caught:
        residuals(tmp_path)
    assert "a.csv" in str(caught.value)


@pytest.mark.requirement("RUN-2")
def test_broken_files_are_all_listed_and_can_be_set_aside(tmp_path):
    study = write_study(tmp_path / "data", {"AAAA": simulated_station()})
    (tmp_path / "data/delays/empty.csv").write_bytes(b"")
    (tmp_path / "data/delays/login.gz").write_bytes(b"<html><body>Log in</body></html>")
    with pytest.raises(InputError, match=r"(?s)2 files cannot be read.*empty\.csv.*login\.gz.*set_aside"):
        residuals(study)
    document = residuals(study, set_aside_broken=True, out=tmp_path / "out")
    assert [entry["file"] for entry in document["inputs"]["broken_files"]] == [
        "delays/empty.csv",
        "delays/login.gz",
    ]
    assert "2 broken inputs" in document["warnings"][0]
    assert (
        json.loads((tmp_path / "out/manifest.json").read_text())["settings"]["inputs"]["on_broken"]
        == "set_aside"
    )


def test_a_pattern_that_matches_nothing_is_an_error(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()}, 'weather = ["met/*.txt"]\n')
    with pytest.raises(InputError, match=r"no data file matches 'met/\*\.txt'"):
        residuals(study)


def test_weather_without_a_position_is_left_out_with_a_warning(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()}, 'weather = ["met.csv"]\n')
    (tmp_path / "met.csv").write_text("station,time,pressure_hpa\nWWWW,2020-01-01T00:00:00Z,1000\n")
    document = residuals(study)
    assert any("met.csv: station WWWW has no coordinates" in warning for warning in document["warnings"])
    assert document["inputs"]["sources"][-1]["rows_set_aside"] == {"station without a position": 1}


def test_a_guessed_code_page_is_pointed_out(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()}, 'title = "Zürich"\n')
    study.write_bytes(study.read_text("utf-8").encode("cp1252"))
    assert any("Save it as UTF-8" in warning for warning in residuals(study)["warnings"])


def test_a_cause_that_broken_files_share_is_given_once(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()})
    for name in "abc":
        (tmp_path / f"delays/{name}.csv").write_bytes(b"")
    with pytest.raises(InputError, match=r"3 files: .*(\n +delays/[abc].csv){3}") as caught:
        residuals(study)
    assert str(caught.value).count("empty") == 1


def test_a_decision_may_give_the_station_s_long_name(tmp_path):
    study = write_study(tmp_path, {"WTZR": simulated_station()}, '[screening]\ndecisions = "decisions.csv"\n')
    rows = "station,start,decision,reason\nWTZR00DEU,2020-01-05,exclude,Antenna work\n"
    (tmp_path / "decisions.csv").write_text(rows)
    assert residuals(study)["models"]["unb3"]["residuals"]["WTZR"]["n"] == 19 * 24
    (tmp_path / "decisions.csv").write_text(rows + "wtzr,2020-01-05,keep,A storm\n")
    with pytest.raises(InputError, match="excludes data of WTZR that line 3 keeps"):
        residuals(study)
