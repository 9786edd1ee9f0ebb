"""The commands that start, run and render a study, as a user meets them."""

import json
import shutil
import signal
import subprocess
import sys
import tomllib

import pytest

from tests.studies import simulated_station, tropocert, write_study
from tropocert import api
from tropocert.errors import InputError


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "data", {"AAAA": simulated_station()}, "[protection]\ngeometries = 500\n")


def test_help_imports_nothing_heavy():
    script = "import sys, tropocert.cli.main; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {
        "numpy",
        "scipy",
        "pandas",
        "pydantic",
        "matplotlib",
        "weasyprint",
        "httpx",
        "pikepdf",
    }


def test_every_command_is_a_python_function():
    from typer.main import get_command

    from tropocert.cli.main import app

    commands = {name.replace("-", "_") for name in get_command(app).commands} - {"review"}  # a page
    assert len(commands) >= 16
    assert all(name in api.__all__ and callable(getattr(api, name)) for name in commands)


@pytest.mark.parametrize(
    "command", ["residuals", "screen", "bound", "extremes", "dynamics", "intervals", "vpl"]
)
def test_a_stage_prints_tables_and_writes_nothing(study, command, tmp_path):
    done = tropocert(command, study, "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "480 read, 480 used" in done.stdout and "Verdict: " in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["data"]


def test_json_is_alone_on_standard_output(study, tmp_path):
    done = tropocert("bound", study, "--json", "--jobs", 1, "--out", tmp_path / "out")
    assert json.loads(done.stdout) == json.loads((tmp_path / "out/results.json").read_bytes())


@pytest.mark.requirement("RUN-6")
@pytest.mark.parametrize("arguments", [["run", "absent.toml"], ["run", "absent"], ["report", "absent"]])
def test_bad_input_is_status_2_without_a_traceback(arguments, tmp_path):
    done = tropocert(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: absent") and done.stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_a_missing_pango_gives_a_one_line_hint(tmp_path):
    (tmp_path / "weasyprint.py").write_text("print('a long notice'); raise OSError('no libpango')")
    done = tropocert("run", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "apt install libpango" in done.stderr


@pytest.mark.requirement("RUN-10")
def test_a_failed_check_is_status_1_and_the_results_are_still_written(study, tmp_path):
    script = """
from dataclasses import replace
from tropocert.cli.main import main
from tropocert.stages.bounds import combine as bounds

def halved(network, published):
    publication = bounds.publish(network, published)
    overall = publication.models["unb3"]["overall"]
    overall.update(beta_m=overall["beta_m"] / 2, sigma_m=overall["sigma_m"] / 2)
    return replace(publication, widenings=())
bounds.STAGE = replace(bounds.STAGE, publish=halved)
main()
"""
    command = [sys.executable, "-c", script, "bound", study, "--jobs", "1", "--out", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "FAILED unb3.overall.envelope" in done.stdout
    assert json.loads((tmp_path / "out/results.json").read_bytes())["verdict"] == "fail"


@pytest.mark.requirement("RUN-10")
def test_too_little_data_is_no_pass(tmp_path):
    document = api.bound(write_study(tmp_path, {"AAAA": simulated_station(days=2)}), jobs=1)
    assert document["verdict"] == "insufficient_data"


@pytest.mark.requirement("RUN-3")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_previous_output(study, tmp_path, number):
    api.bound(study, out=tmp_path / "out", jobs=1)
    before = (tmp_path / "out/manifest.json").read_bytes()
    command = [sys.executable, "-m", "tropocert", "run", study, "--out", tmp_path / "out", "--jobs", "2"]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal) as process:
        assert any(line.startswith("Combining") for line in process.stderr)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    assert (tmp_path / "out/manifest.json").read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "out"]


def test_a_bare_folder_gives_what_its_study_gives(study, tmp_path):
    expected = api.bound(study, jobs=1)["models"]["unb3"]
    study.unlink()
    for _ in range(2):  # the second run must not take the first one's output for data
        assert api.bound(study.parent, out=study.parent / "out", jobs=1)["models"]["unb3"] == expected
    with pytest.raises(InputError, match="holds the data"):
        api.bound(study.parent, out=study.parent)


def test_init_sorts_real_files_and_its_study_runs(shared, tmp_path):
    data = shared / "data"
    delays = [data / "ztd/suominet/P014dy_2015.plt", data / "ztd/suominet/P014hr_2015.plt"]
    done = tropocert("init", *delays, data / "stations/suominet.csv", data / "storms", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    written = tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))
    assert {"reference", "cross_check", "weather", "stations", "storms"} <= written.keys()
    assert list(api.bound(tmp_path / "study.toml", jobs=1)["stations"]) == ["P014"]
    again = tropocert("init", *delays, cwd=tmp_path)
    assert again.returncode == 2 and "exists already" in again.stderr


def test_init_says_what_an_unrecognised_file_needs(study, tmp_path):
    (study.parent / "delays/raw.txt").write_text("1 2 3\n4 5 6\n")
    listed = api.init(study.parent, out=tmp_path / "study.toml")
    assert listed["unrecognised"] == ["data/delays/raw.txt"]
    assert listed["reference"] == ["data/delays/*.csv"]
    assert "Not recognised" in (tmp_path / "study.toml").read_text("utf-8")


def test_report_needs_only_the_stored_results_and_refuses_edited_ones(study, tmp_path):
    api.bound(study, out=tmp_path / "out", jobs=1)
    shutil.rmtree(study.parent)
    assert api.report(tmp_path / "out", jobs=1).read_bytes().startswith(b"%PDF")
    (tmp_path / "out/bounds.json").write_text("{}")
    with pytest.raises(InputError, match=r"bounds\.json: is missing, or has changed"):
        api.report(tmp_path / "out")
