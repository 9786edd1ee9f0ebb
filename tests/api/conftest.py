import numpy as np
import pytest

from tests.studies import simulated_station, write_study

DECISIONS = "station,start,end,decision,reason\nBBBB,2020-01-05T06:00,2020-01-05T11:30,exclude,antenna work\n"


def write_small_study(folder):
    """AAAA has a spike that the rules exclude and weather for five days; BBBB has a decision."""
    *place, time_s, ztd_m = simulated_station(seed=1)
    ztd_m[100] += 0.9
    stations = {"AAAA": (*place, time_s, ztd_m), "BBBB": simulated_station(lat_deg=50, seed=2)}
    extra = 'simulated = true\ntitle = "A <b> study"\nweather = [{paths = ["weather.csv"]}]\n'
    extra += '[screening]\ndecisions = "decisions.csv"\n'
    study = write_study(folder, stations, extra, ("unb3", "unb3_surface"))
    (folder / "decisions.csv").write_text(DECISIONS)
    rows = [
        f"AAAA,{time}Z,{1000 + np.sin(row / 9):.1f},{10 + 3 * np.sin(row / 4):.1f},{60 + row % 7}\n"
        for row, time in enumerate(time_s[:120].astype("M8[s]"))
    ]
    header = "station,time,pressure_hpa,temperature_c,humidity_pct\n"
    (folder / "weather.csv").write_text(header + "".join(rows))
    return study


@pytest.fixture
def small_study(tmp_path):
    return write_small_study(tmp_path / "study")


@pytest.fixture(scope="session")
def loaded(tmp_path_factory):
    from tropocert import api

    return api.load(write_small_study(tmp_path_factory.mktemp("loaded")), stages=["bounds"], jobs=1)
