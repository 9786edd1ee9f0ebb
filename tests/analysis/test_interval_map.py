import numpy as np
import pytest

from tropocert.analysis.interval_map import MOST_NODES, gridded, left_out


def network(count, lat_deg, lon_deg, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(*lat_deg, count), rng.uniform(*lon_deg, count)


@pytest.mark.requirement("INT-6")
@pytest.mark.parametrize("west_deg", [8.0, 178.0])
def test_a_plane_is_reproduced_on_quarter_degree_nodes_even_across_180(west_deg):
    lat, lon = network(25, (48, 53), (west_deg, west_deg + 5))
    values = (2 * lat - 3 * lon)[:, None]
    grid = gridded(lat, (lon + 180) % 360 - 180, values, 500)
    assert len(grid.lat_deg) > 200
    assert grid.step_deg == 0.25
    assert not (np.r_[grid.lat_deg, grid.lon_deg] % 0.25).any()
    assert grid.values[:, 0] == pytest.approx(2 * grid.lat_deg - 3 * grid.lon_deg)
    mapped = left_out(lat, (lon + 180) % 360 - 180, values, 500)
    inner = np.isfinite(mapped)
    assert 10 < inner.sum() < 25
    assert mapped[inner] == pytest.approx(values[inner])


@pytest.mark.requirement("INT-6")
def test_nothing_is_interpolated_between_distant_networks():
    lat, lon = np.concatenate([network(8, (48, 50), (8, 10)), network(8, (40, 42), (-80, -78))], axis=1)
    grid = gridded(lat, lon, lat[:, None], 500)
    assert (grid.lon_deg > 8).any()
    assert (grid.lon_deg < -78).any()
    assert ((grid.lon_deg > 8) | (grid.lon_deg < -78)).all()


@pytest.mark.parametrize("lat", [[50.0, 51.0, 52.0], [50.0, 50.0, 50.0]])
def test_stations_on_one_line_give_no_nodes(lat):
    assert not len(gridded(np.array(lat), np.full(3, 10.0), np.ones((3, 2)), 500).values)


def test_a_continent_gets_a_coarser_step():
    lat, lon = network(400, (10, 55), (60, 120))
    grid = gridded(lat, lon, lat[:, None], 1000)
    assert grid.step_deg == 0.5
    assert MOST_NODES / 4 < len(grid.values) <= MOST_NODES
