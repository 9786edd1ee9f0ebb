import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.studies import simulated_station, tropocert, write_study
from tropocert import api
from tropocert.formats.base import Site
from tropocert.intake import ingest
from tropocert.pipeline import station_task
from tropocert.runtime import cache, codec


@pytest.fixture
def study(tmp_path):
    stations = {"AAAA": simulated_station(), "BBBB": simulated_station(lat_deg=-20, seed=1)}
    return write_study(tmp_path / "data", stations)


def bound(study, store):
    return api.bound(study, jobs=1, cache=store and study.parent.parent / store)


def entries(study):
    return [path for path in (study.parent.parent / "cache").rglob("*") if path.is_file()]


@pytest.fixture
def assembled(monkeypatch):
    """The keys of the stations that are analysed."""
    keys, original = [], station_task.reduce_station
    monkeypatch.setattr(
        station_task, "reduce_station", lambda task: keys.append(task.plan.key) or original(task)
    )
    return keys


@pytest.mark.requirement("RUN-8")
def test_a_rerun_parses_nothing_and_gives_the_same(study, monkeypatch, assembled):
    first = bound(study, "cache")
    assembled.clear()
    monkeypatch.setattr(ingest, "_parse", None)
    assert bound(study, "cache") == first
    assert not assembled


@pytest.mark.requirement("RUN-8")
def test_a_change_that_keeps_size_and_date_is_noticed(study, assembled):
    first = bound(study, "cache")
    path = study.parent / "delays/AAAA.csv"
    text, before = path.read_text(), path.stat()
    path.write_text(f"{text[:-9]}{float(text[-9:]) + 0.01:.6f}\n")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assembled.clear()
    second = bound(study, "cache")
    assert assembled == ["AAAA"]
    assert first["models"] != second["models"]
    assert second == bound(study, False)


@pytest.mark.requirement("RUN-8")
def test_new_settings_or_code_are_not_served_old_results(study, monkeypatch, assembled):
    bound(study, "cache")
    study.write_text(study.read_text() + "[screening]\nthreshold_m = 0.2\n")
    bound(study, "cache")
    monkeypatch.setattr(cache, "code_version", lambda: "0" * 20)
    bound(study, "cache")
    assert assembled.count("AAAA") == 3


@pytest.mark.requirement("RUN-8")
def test_any_damaged_entry_is_rebuilt(study):
    first = bound(study, "cache")
    assert len(entries(study)) > 8
    for index, path in enumerate(entries(study)):
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 1
        path.write_bytes(data if index % 3 else data[: len(data) // 3])
        assert bound(study, "cache") == first
    for path in entries(study):
        path.write_bytes(b"")
    assert bound(study, "cache") == first


def test_two_runs_share_a_cache(study, tmp_path):
    command = "bound", study, "--json", "--jobs", 1, "--cache", tmp_path / "cache"
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: tropocert(*command), range(2))
    assert (one.returncode, other.returncode) == (0, 0)
    assert one.stdout == other.stdout


def test_the_codec_returns_what_it_was_given():
    value = {
        "a": (1, 2.5, None),
        3: [Site("A", 1.0, 2.0, 3.0), b"\0"],
        "grid": np.arange(6.0).reshape(2, 3).T,
    }
    back = codec.decode(memoryview(codec.encode(value)))
    np.testing.assert_array_equal(back.pop("grid"), value.pop("grid"))
    assert back == value


def test_the_codec_builds_only_the_packages_own_records():
    header = b'{"pathlib:Path":[[],[]]}'
    with pytest.raises(ValueError, match="not one of the package's records"):
        codec.decode(memoryview(len(header).to_bytes(8, "little") + header))
