import json
import os

import pytest
from typer.testing import CliRunner

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.cli.main import app
from tropocert.errors import InputError
from tropocert.runtime import eviction
from tropocert.runtime.cache import key_of
from tropocert.runtime.workspace import open_workspace


def store(root, *names):
    """Entries of a little over 1,000 bytes, last used long ago in this order."""
    with open_workspace(1, cache=root) as workspace:
        for age, name in enumerate(names):
            workspace.cache.put(key_of(name), bytes(1000))
            os.utime(workspace.cache._path(key_of(name)), (age, age))


def held(root, names):
    files = {path.parent.name + path.name for path in root.glob("code-*/*/*")}
    return "".join(name for name in names if key_of(name) in files)


@pytest.mark.requirement("OUT-3")
def test_the_least_recently_used_go_first(tmp_path):
    api.cache(tmp_path, limit="3.5kB")
    store(tmp_path, *"abc")
    with open_workspace(1, cache=tmp_path) as workspace:
        workspace.cache.get(key_of("a"))
        workspace.cache.put(key_of("d"), bytes(1000))
    assert held(tmp_path, "abcd") == "acd"


@pytest.mark.requirement("OUT-3")
def test_what_a_run_under_way_has_used_survives_other_runs_and_clearing(tmp_path, monkeypatch):
    store(tmp_path, *"ab")
    monkeypatch.setenv("TROPOCERT_CACHE_LIMIT", "0")
    with open_workspace(1, cache=tmp_path) as workspace:
        workspace.cache.get(key_of("a"))
        workspace.cache.put(key_of("c"), b"")
        store(tmp_path)
        assert api.cache(tmp_path, clear=True).runs == 1
        assert held(tmp_path, "abc") == "ac"
    assert held(tmp_path, "abc") == ""


@pytest.mark.requirement("OUT-3")
def test_a_study_larger_than_the_limit_gives_the_same_results(tmp_path):
    study = write_study(tmp_path / "data", {"AAAA": simulated_station(days=10)})
    first = api.bound(study, jobs=1, cache=tmp_path / "cache")
    limit = api.cache(tmp_path / "cache").size_bytes // 2
    assert api.cache(tmp_path / "cache", limit=limit).freed_bytes > 0
    assert api.bound(study, jobs=1, cache=tmp_path / "cache") == first
    assert api.cache(tmp_path / "cache").size_bytes <= limit


def test_a_run_that_adds_nothing_counts_nothing(tmp_path, monkeypatch):
    store(tmp_path, "a")
    for folder in tmp_path.glob("code-*/*"):
        os.utime(folder, (0, 0))
    monkeypatch.setattr(eviction, "_entries", None)
    store(tmp_path)
    with pytest.raises(TypeError):
        store(tmp_path, "b")


def test_the_command_shows_and_clears_only_entries(tmp_path):
    def command(*arguments):
        return CliRunner().invoke(app, ["cache", *arguments, "--cache", str(tmp_path)]).stdout

    store(tmp_path, *"ab")
    mine = [tmp_path / "notes.txt", next(tmp_path.glob("code-*/*")) / "notes.txt"]
    for path in mine:
        path.write_text("mine")
    assert f"{tmp_path} holds 2.1 kB in 2 entries. Its limit is 10 GB." in command()
    assert "Removed 2.1 kB" in command("clear")
    assert (
        json.loads(command("--json", "--limit", "2 MB")).items() >= {"entries": 0, "limit_bytes": 2e6}.items()
    )
    assert all(path.exists() for path in mine)


def test_a_bad_limit_is_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="'-1' is not a size"):
        api.cache(tmp_path, limit=-1)
    monkeypatch.setenv("TROPOCERT_CACHE_LIMIT", "lots")
    with pytest.raises(InputError, match="TROPOCERT_CACHE_LIMIT: 'lots' is not a size"), open_workspace(1):
        pytest.fail("the work began")
