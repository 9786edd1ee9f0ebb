import math

import numpy as np
import pytest

from tropocert.errors import InputError
from tropocert.formats import almanac, registry
from tropocert.formats.base import Document, ReadOptions

YUMA = """******** Week 100 almanac for PRN-07 ********
ID:                         07
Health:                     000
Eccentricity:               0.1000000000E-001
Time of Applicability(s):   61440.0000
Orbital Inclination(rad):   0.9738937226
Rate of Right Ascen(r/s):  -0.7853981634E-008
SQRT(A)  (m 1/2):           5153.5
Right Ascen at Week(rad):   0.1570796327E+001
Argument of Perigee(rad):  -0.7853981634
Mean Anom(rad):             0.3141592654E+000
Af0(s):                     0.0
Af1(s/s):                   0.0
week:                       100
"""
SEM = """1  MADE_UP.ALM
 100 61440

7
48
0
 1.0E-02  1.0E-02 -2.5E-09
 5.1535E+03  5.0E-01 -2.5E-01
 1.0E-01  0.0E+00  0.0E+00
0
11
"""


def read(text):
    return registry.read(Document("made_up", text.encode()), "almanac", ReadOptions()).almanac


@pytest.mark.requirement("PRO-11")
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_both_layouts_of_one_satellite_agree(newline):
    yuma, sem = (read(text.replace("\n", newline)) for text in (YUMA, SEM))
    for field, values in vars(yuma).items():
        assert getattr(sem, field) == pytest.approx(values, rel=1e-9), field
    assert (yuma.semi_major_axis_m, yuma.inclination_rad) == pytest.approx((5153.5**2, 0.31 * math.pi))


@pytest.mark.requirement("PRO-11")
@pytest.mark.parametrize(
    ("name", "satellites", "unhealthy", "radius_km"),
    [
        ("20160331.alm", 31, 0, 26_560),
        ("almyuma_01jan2020.txt", 31, 1, 26_560),
        ("current.al3", 31, 2, 26_560),
        ("almmops.txt", 24, 0, 26_560),
        ("alm_gps_ed259.txt", 24, 0, 26_560),
        ("alm_gal_ed259.txt", 24, 0, 29_600),
    ],
)
def test_real_almanacs(shared, name, satellites, unhealthy, radius_km):
    found = read((shared / "data/almanacs" / name).read_text())
    assert (len(found.prn), np.count_nonzero(found.health)) == (satellites, unhealthy)
    healthy = found.health == 0
    assert np.median(found.semi_major_axis_m) / 1000 == pytest.approx(radius_km, abs=1)
    assert np.degrees(found.inclination_rad[healthy]) == pytest.approx(55, abs=4)


def test_a_real_sem_and_a_real_yuma_four_weeks_apart_hold_the_same_planes(shared):
    sem, yuma = (
        read((shared / "data/almanacs" / name).read_text()) for name in ("current.al3", "20160331.alm")
    )
    _, first, second = np.intersect1d(sem.prn[sem.health == 0], yuma.prn, return_indices=True)
    first = np.flatnonzero(sem.health == 0)[first]
    assert sem.inclination_rad[first] == pytest.approx(yuma.inclination_rad[second], abs=2e-3)
    # The node's longitude at the start of the week moves with the Earth's turning and the orbit's precession.
    turned_rad = (sem.node_rate_rad_s[first] - 7.2921151467e-5) * 4 * 604_800
    apart_rad = np.angle(np.exp(1j * (sem.node_rad[first] + turned_rad - yuma.node_rad[second])))
    assert np.abs(apart_rad).max() < 0.01


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (YUMA.replace("0.9738937226", "55.8"), "inclination_rad of 55.8 is impossible", 2),
        (YUMA.replace("5153.5", "26558562"), "root_a", 2),
        (YUMA.replace("5153.5", "nan"), "root_a", 2),
        (YUMA.replace("61440.0000", "soon"), "'soon' is not a number", 5),
        (YUMA + YUMA[: YUMA.index("Mean Anom")].replace("07", "08"), "lacks its", 16),
        (YUMA + YUMA, "listed twice", 16),
        (SEM.replace("1  MADE", "2  MADE"), "promises 2 satellites", 11),
        ("", "neither a YUMA nor a SEM", None),
    ],
)
def test_a_faulty_almanac_is_refused_with_its_line(text, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        almanac.read(Document("made_up", text.encode()), "almanac", ReadOptions())
    assert (caught.value.file, caught.value.line) == ("made_up", line)
