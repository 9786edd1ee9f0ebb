import json

import pytest
from defusedxml import ElementTree
from typer.testing import CliRunner

from tests.studies import seasonal_station, tropocert, write_study
from tropocert.analysis.paired import round_up
from tropocert.cli.main import app
from tropocert.errors import InputError
from tropocert.times import iso


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A study with one residual of about 0.25 m, and a bound on either side of it."""
    *place, time_s, ztd_m = seasonal_station()
    ztd_m[100] += 0.25
    write_study(
        tmp_path, {"ABCD": (*place, time_s, ztd_m)}, 'title = "<b>&\\u0007"\n[screening]\nenabled = false'
    )
    for name, beta_m in (("wide", 0.4), ("narrow", 0.05)):
        parts = {"overall": {"beta_m": beta_m, "sigma_m": 0.02}}
        parts["groups"] = [{"lat_min_deg": -50, "lat_max_deg": 0, "beta_m": 1, "sigma_m": 0}]
        (tmp_path / f"{name}.json").write_text(json.dumps({"models": {"unb3": parts}}))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def check(*arguments):
    return CliRunner().invoke(
        app, ["check", "study.toml", "-j1", "--against", *arguments], catch_exceptions=False
    )


def suite(path):
    [found] = ElementTree.parse(path).getroot()
    return found, [int(found.get(key)) for key in ("tests", "failures", "errors", "skipped")]


@pytest.mark.requirement("PRO-10")
def test_a_failure_gives_its_station_epoch_and_amount_in_every_form(folder):
    epoch = iso(seasonal_station()[3][100])
    as_json = check("narrow.json", "--json", "--junit", "reports/gate.xml")
    failed = [one for one in json.loads(as_json.stdout)["checks"] if one["verdict"] == "fail"]
    found, counts = suite(folder / "reports/gate.xml")
    printed = check("narrow.json")
    assert (as_json.exit_code, printed.exit_code, counts) == (1, 1, [6, 3, 0, 3])
    assert [one["id"] for one in failed] == [
        "unb3.overall.envelope",
        "unb3.overall.risk",
        "unb3.overall.hpl_risk",
    ]
    for one in failed:
        assert f"station ABCD, epoch {epoch}, amount {round_up(one['amount_m']):.4f} m" in printed.stdout
        details = found.find(f"testcase[@name='{one['id']}']/failure").text
        assert f"station: ABCD\nepoch: {epoch}\namount_m: {one['amount_m']}" in details
    assert found.find("properties/property[@name='study']").get("value") == "<b>&\\x07"
    assert not list(folder.rglob("*.pdf"))


@pytest.mark.requirement("PRO-8")
def test_a_group_without_data_is_skipped_or_under_strict_a_failure(folder):
    assert (check("wide.json", "--junit", "a.xml").exit_code, suite("a.xml")[1]) == (0, [6, 0, 0, 3])
    assert (check("wide.json", "--junit", "a.xml", "--strict").exit_code, suite("a.xml")[1]) == (
        1,
        [7, 3, 0, 0],
    )


@pytest.mark.requirement("PRO-8")
def test_bad_input_exits_with_2_and_replaces_an_earlier_report(folder):
    check("wide.json", "--junit", "a.xml")
    done = tropocert("check", "study.toml", "--against", "absent.json", "--junit", "a.xml", cwd=folder)
    assert (done.returncode, done.stdout, suite("a.xml")[1]) == (2, "", [1, 0, 1, 0])
    assert done.stderr.startswith("error: absent.json")


def test_the_report_never_replaces_another_file(folder):
    before = (folder / "wide.json").read_bytes()
    with pytest.raises(InputError, match="is not a JUnit report"):
        check("wide.json", "--junit", "wide.json")
    assert (folder / "wide.json").read_bytes() == before
    with pytest.raises(InputError, match="cannot be written"):
        check("wide.json", "--junit", "delays")


@pytest.mark.requirement("PRO-13")
def test_a_warning_sets_the_exit_status_only_on_request(folder):
    """The one warning is that screening is switched off."""
    asked = check("wide.json", "--fail-on-warning")
    assert (check("wide.json").exit_code, asked.exit_code) == (0, 1)
    assert "FAILED warnings.none: 1 warning" in asked.stdout
    for flags, status in (([], 0), (["--fail-on-warning"], 1)):
        assert CliRunner().invoke(app, ["bound", "study.toml", "-j1", *flags]).exit_code == status
