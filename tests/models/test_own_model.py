"""A user's own model, as a plug-in and as a table, through a whole study."""

import json
import re
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from tests.studies import simulated_station, tropocert, write_study
from tropocert import api
from tropocert.models import geoid
from tropocert.models.registry import get_model, model_names
from tropocert.times import iso

GUIDE = (Path(__file__).parents[2] / "docs/methods/models.md").read_text("utf-8")
SOURCE = re.search(r"```python\n(# receiver_model.py.*?)```", GUIDE, re.DOTALL)[1]
PROJECT = tomllib.loads(re.search(r"```toml\n(# pyproject.toml.*?)```", GUIDE, re.DOTALL)[1])["project"]
HERE = {"lat_deg": 0, "lon_deg": 0, "height_msl_m": 0, "time": "2020-01-01"}
STATION = simulated_station()
TIME_S, ZTD_M = STATION[3:]


def install(folder, source=SOURCE, package=PROJECT["name"], name="receiver"):
    """Leaves in `folder` what pip would for the guide's example."""
    ((group, entries),) = PROJECT["entry-points"].items()
    info = folder / f"{package.replace('-', '_')}-1.0.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[{group}]\n{name} = {entries['receiver']}\n")
    (folder / "receiver_model.py").write_text(source)


@pytest.fixture
def site_packages(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "site")
    yield tmp_path / "site"
    sys.modules.pop("receiver_model", None)


@pytest.mark.requirement("MOD-8")
def test_the_guides_plug_in_is_bounded_and_an_edit_to_it_is_never_answered_from_the_cache(tmp_path):
    study = write_study(tmp_path, {"ABCD": STATION}, models=("receiver",))
    thinning = np.exp(-geoid.place(*STATION[:3], "ellipsoidal").height_msl_m / 8000)
    for dry in ("2.3", "2.35"):
        install(tmp_path / "site", SOURCE.replace("2.3 *", f"{dry} *"))
        done = tropocert("bound", study, "--json", "--jobs", 1, PYTHONPATH=str(tmp_path / "site"))
        model = json.loads(done.stdout)["models"]["receiver"]
        residual_m = float(dry) * thinning + 0.1 * thinning**4 - ZTD_M
        assert model["stations"]["ABCD"]["max_m"] == pytest.approx(residual_m.max(), abs=2e-6)
        assert "receiver-model 1.0" in model["note"]


def test_a_plug_in_is_listed_and_answers_delay(site_packages):
    install(site_packages)
    assert "receiver" in model_names()
    assert api.delay("receiver", **HERE).ztd_m == pytest.approx(2.4)


@pytest.mark.requirement("MOD-8")
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2.3 *", "2300 *", "2300 among its zenith delays in metres"),
        ("2.3 *", "-2.3 *", "outside -0.1 to 4"),
        ("len(time_s)", "5", r"shape \(5,\)"),
        ("place.height_msl_m", "place.height", "AttributeError"),
        ("import numpy as np", "import absent_package", "cannot be loaded"),
        ("MODEL = ", "MODEL = zenith\n_ = ", "is a function"),
    ],
)
def test_a_faulty_plug_in_is_named_with_its_fault(site_packages, old, new, cause):
    install(site_packages, SOURCE.replace(old, new))
    with pytest.raises(api.InputError, match=f"'receiver' from receiver-model 1.0 .*{cause}"):
        api.delay("receiver", **HERE)


def test_a_plug_in_cannot_replace_a_built_in_model(site_packages):
    install(site_packages, name="unb3")
    assert api.delay("unb3", **HERE).title == "UNB3 (MOPS)"


def test_two_plug_ins_under_one_name_are_refused(site_packages):
    install(site_packages)
    install(site_packages, package="rival")
    with pytest.raises(api.InputError, match=r"receiver-model 1\.0 and rival 1\.0"):
        get_model("receiver")


def with_table(folder, time_s, settings="", station="ABCD"):
    """A study of UNB3 beside a table of its own predictions at these times."""
    zenith = get_model("unb3").zenith(geoid.place(*STATION[:3], "ellipsoidal"), time_s, None)
    rows = zip(time_s, zenith.hydrostatic + zenith.wet, strict=True)
    (folder / "mine.csv").write_text(
        "station,time,ztd_m\n" + "".join(f"{station},{iso(t)},{z:.6f}\n" for t, z in rows)
    )
    table = f'[[user_model]]\nname = "mine"\npaths = ["mine.csv"]\n{settings}'
    return api.analyse(write_study(folder, {"ABCD": STATION}, table), stages=["bounds"], jobs=1)


@pytest.mark.requirement("MOD-9")
def test_a_daily_table_of_unb3_gets_unb3s_bound(tmp_path):
    results = with_table(tmp_path, TIME_S[0] + 86_400 * np.arange(21))
    ours, built_in = (results["models"][name]["stations"]["ABCD"] for name in ("mine", "unb3"))
    for key in ("n", "min_m", "max_m", "beta_m", "sigma_m"):
        assert ours[key] == pytest.approx(built_in[key], abs=1e-4)
    assert not [warning for warning in results["warnings"] if "mine has" in warning]


@pytest.mark.requirement("MOD-9")
def test_a_table_is_not_stretched_over_its_gaps_or_ends_and_the_loss_is_reported(tmp_path):
    results = with_table(tmp_path, np.concatenate([TIME_S[24:145:6], TIME_S[240:361:6]]), "max_gap_h = 6")
    assert results["models"]["mine"]["stations"]["ABCD"]["n"] == 2 * 121
    assert [warning for warning in results["warnings"] if "mine" in warning and "238" in warning]


def test_a_table_that_repeats_the_reference_is_refused_until_its_column_is_named(tmp_path):
    rows = "".join(f"ABCD,{iso(t)},{z:.3f},2.4\n" for t, z in zip(TIME_S[::6], ZTD_M[::6], strict=True))
    (tmp_path / "both.csv").write_text("station,time,ztd,ztd_firmware\n" + rows)
    table = '[[user_model]]\nname = "mine"\npaths = ["both.csv"]\nunit = "m"\n'
    with pytest.raises(api.InputError, match=r"both\.csv: .* at ABCD are the reference's own.*columns"):
        api.bound(write_study(tmp_path, {"ABCD": STATION}, table), jobs=1)
    named = write_study(tmp_path, {"ABCD": STATION}, table + 'columns = { ztd = "ztd_firmware" }\n')
    assert api.bound(named, jobs=1)["models"]["mine"]["overall"]["sigma_m"] > 0.01
