"""`tropocert residuals --export`."""

import errno

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.api import samples
from tropocert.cli.main import app

pytestmark = pytest.mark.requirement("API-2")


@pytest.mark.parametrize("name", ["all.parquet", "all.csv", "ALL.CSV.GZ"])
def test_the_file_holds_every_sample_exactly(loaded, tmp_path, name):
    assert loaded.export(tmp_path / name) == 2 * 960
    if name.endswith("parquet"):
        found = pd.read_parquet(tmp_path / name)
    else:
        found = pd.read_csv(tmp_path / name, parse_dates=["time"], engine="pyarrow")
    assert set(found.pop("data")) == {"SIMULATED"} and [path.name for path in tmp_path.iterdir()] == [name]
    for model in loaded.models:
        own = found[found.model == model].drop(columns="model").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, loaded.residuals(model), check_exact=True, check_dtype=False)


def test_the_command_exports_beside_its_results(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()}, models=("unb3", "unb1"))
    file, out = tmp_path / "new/r.csv", tmp_path / "out"
    arguments = [study, "--export", file, "--model", "unb1", "--out", out, "--no-cache", "-j", 1]
    done = CliRunner().invoke(app, ["residuals", *map(str, arguments)])
    assert done.exit_code == 0 and f"Wrote {out / 'results.json'} and {file}" in done.output
    header, first, *rest = file.read_text().splitlines()
    assert header == "station,time,ztd_m,model_m,residual_m,kept,model" and len(rest) == 479
    assert "2020-01-01T00:00:00Z" in first and "unb1" in first


@pytest.mark.parametrize("name", ["delays/AAAA.csv", "stations.csv", "decisions.csv", "link.csv"])
def test_an_input_is_never_replaced(small_study, name):
    small_study.with_name("link.csv").symlink_to("weather.csv")
    before = (file := small_study.parent / name).read_bytes()
    with pytest.raises(api.InputError, match="is an input"):
        api.residuals(small_study, export=file, jobs=1)
    assert file.read_bytes() == before


def test_an_export_among_the_data_is_pointed_out(small_study, caplog):
    study = api.load(small_study, jobs=1)
    study.export(small_study.with_name("beside.csv"))
    assert not caplog.text
    study.export(small_study.parent / "delays/among.csv")
    assert "among the study's data" in caplog.text


def test_an_unknown_format_is_refused_before_any_work():
    with pytest.raises(api.InputError, match=r"\.parquet"):
        api.residuals("no-such-study.toml", export="residuals.xlsx")


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failure_half_way_leaves_the_previous_file(loaded, tmp_path, monkeypatch, fault):
    def assemble(context, plan, whole=samples.assemble):
        if plan.key == "BBBB":
            raise fault
        return whole(context, plan)

    monkeypatch.setattr(samples, "assemble", assemble)
    (file := tmp_path / "r.parquet").write_text("before")
    with pytest.raises(api.InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        loaded.export(file)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "before"
