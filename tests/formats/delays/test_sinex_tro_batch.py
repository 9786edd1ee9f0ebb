"""The batch reader takes a file only if the general reader gives exactly the same."""

import os
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import ROWS, damaged, document, general, outcome, sinex_tro
from tropocert.formats import registry
from tropocert.formats.base import Limits, ReadOptions
from tropocert.formats.containers import unpack
from tropocert.formats.delays.sinex_tro_batch import read_plain

pytestmark = pytest.mark.requirement("INP-8")


def taken(documents):
    """How many the batch reader took, after comparing the two readers on all."""
    together = registry.read_many(documents, "delay", ReadOptions())
    for one, reading in zip(documents, together, strict=True):
        assert outcome(reading) == outcome(general(one)), one.data
    return sum(reading is not None for reading in read_plain(documents))


@st.composite
def daily_files(draw):
    station = draw(st.sampled_from(["ABCD", "0AB1", "ABCD00XYZ"]))
    year = draw(st.sampled_from(["00", "20", "50", "51", "95", "1999", "2024"]))
    scale, digits = draw(st.sampled_from([(1000, 1), (1000, 2), (1, 4)]))
    samples = st.tuples(
        st.integers(1, 365),
        st.integers(0, 86_400),
        st.floats(1.0, 3.0),
        st.floats(0, 0.2),
        st.floats(-20, 20),
    )
    gradient_first = draw(st.booleans())
    rows = []
    for day, second, ztd_m, sigma_m, gradient in draw(st.lists(samples, min_size=1, max_size=12)):
        parts = [f"{ztd_m * scale:7.{digits}f} {sigma_m * scale:6.{digits}f}", f"{gradient:7.3f}  0.200"]
        rows.append(
            f" {station} {year}:{day:03}:{second:05} " + " ".join(parts[:: -1 if gradient_first else 1])
        )
    fields = "TGNTOT STDEV TROTOT STDEV" if gradient_first else "TROTOT STDDEV TGNTOT STDDEV"
    return sinex_tro(rows, fields, keywords=f" TROPO PARAMETER UNITS {f' {scale:.0e}' * 4}\n").encode()


@given(st.lists(daily_files(), min_size=1, max_size=4))
def test_faultless_files_are_all_taken(files):
    assert taken([document(data) for data in files]) == len(files)


@given(daily_files(), st.integers(0, 1000))
def test_a_damaged_file_changes_nothing_for_its_neighbours(data, seed):
    random = Random(seed)
    files = [one for _ in range(5) for one in (damaged(data, random), data)]
    assert taken([document(one) for one in files]) >= 5


def test_every_byte_of_the_solution_replaced_in_turn():
    data = sinex_tro().encode()
    files = [
        data[:at] + bytes([byte]) + data[at + 1 :]
        for at in range(data.index(b"+TROP/SOLUTION"), len(data))
        for byte in b" \n\t*-.:04A\xe9"
    ]
    assert 0 < taken([document(one) for one in files]) < len(files) / 2


def test_random_damage():
    random, data = Random(1), sinex_tro().encode()
    rounds = 25 * int(os.environ.get("TROPOCERT_FUZZ", "40"))
    assert 0 < taken([document(damaged(data, random)) for _ in range(rounds)]) < rounds


@pytest.mark.parametrize("epoch", ["19:366:00000", "20:000:00000", "20:367:00000", "20:060:86401"])
def test_an_impossible_epoch_is_left_to_the_general_reader(epoch):
    assert taken([document(sinex_tro([*ROWS, ROWS[0].replace("20:060:00000", epoch)]))]) == 0


def test_a_fault_deep_in_a_large_batch_is_found():
    rows = [f" ABCD 20:060:{second:05} 2401.5    1.5  -0.500  0.200" for second in range(0, 86_400, 300)]
    faulty = sinex_tro([*rows[:200], rows[200].replace("-0.500", "      "), *rows[201:]])
    documents = [document(sinex_tro(rows))] * 170
    documents[160] = documents[11] = document(faulty)
    refused = [at for at, reading in enumerate(read_plain(documents)) if reading is None]
    assert refused == [11, 160]


def test_real_igs_and_ngl_files(shared):
    paths = [
        *sorted((shared / "data/ztd/igs-shao").iterdir())[::8],
        shared / "data/ztd/specimens/ABMF.2008.246.trop",
    ]
    documents = [one for path in paths for one in unpack(path.name, path.read_bytes(), Limits())]
    assert taken(documents) == len(paths)
