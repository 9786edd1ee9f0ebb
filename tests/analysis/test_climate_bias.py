import csv
from dataclasses import replace

import numpy as np
import pytest

from tropocert.analysis import climate_bias
from tropocert.analysis.climate_bias import MAP_LAT_DEG, MAP_LON_DEG, YEAR_S, predicted_bias_m
from tropocert.errors import InputError
from tropocert.models import geoid, saastamoinen
from tropocert.models.gpt_ground import GroundRow
from tropocert.models.registry import get_model, model_names

pytestmark = pytest.mark.requirement("NEW-5")
UNB3 = get_model("unb3")
TESTABLE = [
    name
    for name in model_names()
    if name not in climate_bias.CLIMATOLOGIES and not get_model(name).needs_weather
]


@pytest.mark.parametrize(
    ("position", "size_m"),
    [((16, 17.5, 300), 0.157), ((-77.85, 166.67, 24), 0.120), ((50.03, 8.57, 111), 0.001)],
    ids=["Sahara", "McMurdo", "Frankfurt"],
)
def test_unb3s_predicted_bias_is_that_of_a_separate_computation(position, size_m):
    assert abs(predicted_bias_m(UNB3, geoid.place(*position, "msl"))) == pytest.approx(size_m, abs=0.003)


def test_the_hydrostatic_prediction_errs_by_13_mm_at_antarctic_barometers(shared):
    errors_m = []
    for row in csv.DictReader((shared / "expected/antarctic_pressure_2018.csv").read_text().splitlines()):
        place = geoid.place(*(float(row[key]) for key in ("lat_deg", "lon_deg", "height_msl_m")), "msl")
        measured_m = saastamoinen.hydrostatic_delay_m(
            float(row["mean_pressure_hpa"]), place.lat_deg, place.height_msl_m
        )
        errors_m.append(get_model("gpt2w").zenith(place, YEAR_S, None).hydrostatic.mean() - measured_m)
    assert len(errors_m) == 39
    assert np.sqrt(np.mean(np.square(errors_m))) == pytest.approx(0.013, abs=0.001)


@pytest.mark.parametrize("name", TESTABLE)
def test_the_map_is_the_prediction_at_each_cell(name):
    """It takes two short cuts: GPT2w by rows, and a built-in model as the same at every longitude."""
    model, ground_m = get_model(name), climate_bias.ground_m()
    bias_m, rng = climate_bias.bias_map_m(model, zonal=True), np.random.default_rng(0)
    cells = [np.unravel_index(ground_m.argmax(), ground_m.shape), *rng.integers(0, (90, 180), (25, 2))]
    for row, column in cells:
        cell = GroundRow.at(MAP_LAT_DEG[row], MAP_LON_DEG[column : column + 1])
        place = climate_bias.Place(
            MAP_LAT_DEG[row], MAP_LON_DEG[column], cell.height_ell_m[0], cell.height_msl_m[0]
        )
        assert bias_m[row, column] == pytest.approx(predicted_bias_m(model, place), abs=3e-4)


def test_a_model_that_refuses_a_place_has_no_prediction_there():
    def refusing(place, time_s, weather):
        raise InputError("outside my region")

    assert np.isnan(predicted_bias_m(replace(UNB3, zenith=refusing), geoid.place(0, 0, 0, "msl")))


def test_stations_are_suggested_in_the_middle_of_the_largest_doubts_and_not_twice():
    doubt = np.zeros((90, 180))
    doubt[40:47, 10:17], doubt[20:23, 100:103], doubt[8:15, 50:57], doubt[12:14, 150:152] = 1, 1, 1, 1
    unobserved = np.zeros(doubt.shape, bool)
    unobserved[:15] = True
    first, *others = climate_bias.most_helpful(doubt, unobserved, (-50, 55), 9)
    # The station at the third patch takes the latitudes past the fourth.
    assert sorted(column // 10 for _, column in [first, *others]) == [1, 5, 10]
    assert abs(np.array(min([first, *others], key=lambda cell: cell[1])) - (43, 13)).max() <= 1
    assert climate_bias.most_helpful(0 * doubt, unobserved, (-90, 90), 5) == []
