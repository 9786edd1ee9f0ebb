import numpy as np
import pytest

from tests.formats.samples import document, general, sinex_tro
from tropocert.formats.delays.sinex_tro_batch import read_plain

pytestmark = pytest.mark.requirement("NEW-9")
FIELDS = "TROTOT STDDEV TGNTOT STDDEV TGETOT STDDEV"


def igs(*gradients, fields=FIELDS, **options):
    rows = [
        f" ABCD 20:060:{300 * at:05} 2401.5    1.5 {north:>7}  0.200 {east:>7}  0.200"
        for at, (north, east) in enumerate(gradients)
    ]
    return document(sinex_tro(rows, fields, **options))


def sizes_mm(reading):
    (series,) = reading.series
    return series.columns["gradient_m"] * 1000 if "gradient_m" in series.columns else None


def test_both_sinex_readers_give_the_size_and_know_a_missing_one():
    file = igs(("-3.000", "4.000"), ("0.600", "-0.800"), ("-12.000", "-5.000"), ("999.999", "999.999"))
    for reading in (general(file), *read_plain([file])):
        np.testing.assert_allclose(sizes_mm(reading), [5, 1, 13, np.nan])
    file = igs(("999.999", "999.999"))
    assert [sizes_mm(reading) for reading in (general(file), *read_plain([file]))] == [None, None]


@pytest.mark.parametrize("damaged", ["3-0.000", "--3.000", "- 3.000", "3.0x0", "-3.0-0"])
def test_a_damaged_gradient_is_left_to_the_general_reader_and_costs_no_delay(damaged):
    file = igs(("-3.000", "4.000"), (damaged, "4.000"))
    assert read_plain([file]) == [None]
    if " " not in damaged:
        np.testing.assert_allclose(sizes_mm(general(file)), [5, np.nan])


def test_the_gradient_has_a_unit_of_its_own():
    file = igs(("0.003", "0.004"), keywords=" TROPO PARAMETER UNITS  1e+03 1e+03 1 1 1 1\n")
    np.testing.assert_allclose(sizes_mm(general(file)), [5])


@pytest.mark.parametrize(
    ("path", "first_mm"),
    [
        ("data/ztd/specimens/bernese.trp", np.hypot(0.05, 0.15)),
        ("data/ztd/specimens/gipsyx.tdp", np.hypot(0.10947525, 0.12848214)),
        ("data/ztd/specimens/sinex-tro-2.00-example.txt", np.hypot(0.99, 0.14)),
        ("cases/cost-poor-quality-flag/qcos.dat", np.hypot(0.21, 0.11)),
        ("data/ztd/specimens/cost-716.txt", np.nan),
    ],
)
def test_specimens(shared, path, first_mm):
    columns = general(document((shared / path).read_bytes())).series[0].columns
    assert columns.get("gradient_m", [np.nan])[0] * 1000 == pytest.approx(first_mm, nan_ok=True)
