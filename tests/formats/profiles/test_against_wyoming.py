import re

import numpy as np
import pytest

from tests.formats.profiles.air import documents, read_file
from tropocert.analysis.profiles import Profiles, column
from tropocert.analysis.raytrace import slant_m
from tropocert.analysis.soundings import Ascent, ascent
from tropocert.formats.base import ReadOptions, Site
from tropocert.formats.profiles import wyoming
from tropocert.models import geoid, niell

BRISBANE = geoid.place(-27.38, 153.13, 5, "msl")


@pytest.fixture(scope="module")
def brisbane(shared):
    """The air and the time of each usable sounding, and the precipitable water that Wyoming gives for it."""
    files = {one.name: one for one in documents(shared / "data/soundings/wyoming/brisbane-94578.tar.gz")}
    rows = []
    for name in (name for name in files if name.endswith("_data.txt")):
        (sounding,) = wyoming.soundings(files[name], ReadOptions())
        facts, one = files.get(name.replace("_data", "_info")), ascent(sounding.levels)
        if facts and isinstance(one, Ascent):
            water_mm = float(re.search(rb"entire sounding: (\S+)", facts.data)[1])
            rows.append((one.at_station(5), sounding.time_s, water_mm))
    profiles, time_s, water_mm = zip(*rows, strict=True)
    assert len(rows) > 2500
    return column(Profiles.stacked(profiles), BRISBANE.lat_deg), np.array(time_s), np.array(water_mm)


@pytest.mark.requirement("REF-1")
def test_brisbanes_precipitable_water_is_within_a_millimetre_rms(brisbane):
    air, _, water_mm = brisbane
    assert np.sqrt(np.mean((air.precipitable_water_mm() - water_mm) ** 2)) < 1


@pytest.mark.requirement("REF-2")
def test_brisbanes_rays_agree_with_niell_on_average(brisbane):
    """Bending alone adds 0.2 m at this elevation."""
    air, time_s, _ = brisbane
    factor, zenith, slant = niell.mapping(BRISBANE, time_s, np.array(5.0)), air.zenith_m(), slant_m(air, 5)
    assert abs(np.mean(slant.hydrostatic - factor.hydrostatic * zenith.hydrostatic)) < 0.01
    assert abs(np.mean(slant.wet - factor.wet * zenith.wet)) < 0.005


def test_a_page_as_served_needs_no_station_list(shared):
    (series,) = read_file(shared / "data/soundings/wyoming/manaus_2026010100.txt", elevation_deg=30).series
    assert series.site == Site("82332", -3.15, -59.98, 84, "msl")
    # The page gives 60.54 mm of water, and in the tropics each delays by about 6.1 mm.
    assert series.columns["zwd_m"] == pytest.approx(0.06054 * 6.1, rel=0.02)
    assert series.columns["slant_wet_m"] == pytest.approx(2 * series.columns["zwd_m"], rel=0.003)
