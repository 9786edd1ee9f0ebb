import hashlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tropocert.errors import InputError
from tropocert.models import geoid, packing
from tropocert.models.base import SurfaceWeather
from tropocert.models.registry import get_model, is_built_in, model_names

BUILT_IN = [name for name in model_names() if is_built_in(name)]
TIME_S = np.array([-500_000_000, 951_782_400, 1_735_689_599])


@given(st.sampled_from(BUILT_IN), st.floats(-90, 90), st.floats(-360, 360), st.floats(-400, 5000))
def test_every_model_works_anywhere_and_thins_with_height(name, lat_deg, lon_deg, height_m):
    weather = SurfaceWeather(np.full(3, 1000.0), np.full(3, 285.0), np.full(3, 9.0), 100.0)
    places = [geoid.place(lat_deg, lon_deg, height_m + rise_m, "msl") for rise_m in (0, 100)]
    low, high = (get_model(name).zenith(place, TIME_S, weather) for place in places)
    assert ((high.hydrostatic > 1) & (low.hydrostatic < 2.6)).all()
    assert low.hydrostatic / high.hydrostatic == pytest.approx(1.013, abs=0.004)
    assert (np.abs(low.wet) > np.abs(high.wet)).all()
    assert get_model(name).mapping(places[0], TIME_S, np.full(3, 90.0)).wet == pytest.approx(1, abs=1e-12)


@pytest.mark.requirement("MOD-7")
@pytest.mark.parametrize("name", BUILT_IN)
def test_no_mapping_is_used_below_its_range(name):
    lowest_deg = 2 if name == "unb3" else 10 if name.startswith("saastamoinen") else 3
    elevation_deg = np.array([-5, lowest_deg - 0.01, lowest_deg])
    factor = get_model(name).mapping(geoid.place(50, 10, 0, "msl"), TIME_S, elevation_deg)
    assert np.isfinite([factor.hydrostatic, factor.wet]).tolist() == [[False, False, True]] * 2


@pytest.mark.parametrize(("name", "answer"), [("gpt2", "Did you mean 'gpt2w'"), ("Altshuler", "left out")])
def test_an_unknown_model_is_explained(name, answer):
    with pytest.raises(InputError, match=answer):
        get_model(name)


@given(arrays(np.int64, (3, 7), elements=st.integers(-4_000_000, 4_000_000)))
def test_packing_loses_nothing(numbers):
    assert np.array_equal(packing.unpack(packing.pack(numbers)), numbers)


def test_packing_refuses_what_it_cannot_hold():
    with pytest.raises(ValueError, match="three bytes"):
        packing.pack([0, 2**23])


def test_every_packaged_file_is_credited_and_each_grid_has_its_stated_hash():
    sources = packing.resource("SOURCES.md").read_text("utf-8")
    grids = [file for file in packing.resource("").iterdir() if file.name.endswith(".npz")]
    assert len(grids) == 3
    for file in grids:
        assert hashlib.sha256(file.read_bytes()).hexdigest() in sources, file.name
    for file in packing.resource("published").iterdir():
        assert file.name in sources
