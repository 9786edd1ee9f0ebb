"""What a release offered still exists, and what it stored still opens.

Each folder here is named for a release, and holds what that release wrote. Its files never change.
"""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.compatibility.surface import surface
from tests.studies import tropocert
from tropocert import api
from tropocert.report.composing import Composer
from tropocert.report.stored import Stored

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def rerun(release, tmp_path_factory):
    out = tmp_path_factory.mktemp("rerun") / "out"
    api.analyse(release / "study/study.toml", out=out, jobs=1)
    return out


@pytest.fixture
def old_templates(release, tmp_path):
    zipfile.ZipFile(release / "templates.zip").extractall(tmp_path / "templates")
    return tmp_path / "templates"


def test_no_name_is_lost(release, rerun, example_folder):
    released = (release / "surface.txt").read_text("utf-8").splitlines()
    assert len(released) > 1000
    assert sorted(set(released) - set(surface(rerun, example_folder))) == []


def test_the_study_runs_with_its_decisions(release, rerun):
    old, new = (json.loads((folder / "results.json").read_bytes()) for folder in (release / "output", rerun))
    assert new["inputs"]["rows_used"] == old["inputs"]["rows_used"]
    for before, after in zip(old["screening"]["decisions"], new["screening"]["decisions"], strict=True):
        assert before.items() <= after.items()
    before, after = (one["models"]["unb3"]["residuals"]["SIMA"] for one in (old, new))
    # Another processor sums in another order.
    assert {key: after[key] for key in before} == pytest.approx(before, abs=1e-14)


def test_the_dossier_verifies(release):
    assert api.verify(release / "output").ok
    assert api.verify(release / "output/dossier.pdf", data=release / "study", jobs=1).ok


def test_the_stored_results_render(release, tmp_path):
    folder = shutil.copytree(release / "output", tmp_path / "output")
    (folder / "dossier.pdf").unlink()
    assert api.verify(api.report(folder, jobs=1)).ok


def test_the_released_templates_render_new_results(rerun, old_templates, tmp_path):
    folder = shutil.copytree(rerun, tmp_path / "output")
    assert api.verify(api.report(folder, templates=old_templates, jobs=1)).ok


def test_each_released_template_serves_alone_beside_the_new_ones(example_folder, old_templates, tmp_path):
    stored = Stored(example_folder)
    names = [path.relative_to(old_templates) for path in old_templates.rglob("*.j2")]
    assert len(names) > 15
    for number, name in enumerate(names):
        (tmp_path / str(number) / name).parent.mkdir(parents=True)
        shutil.copy(old_templates / name, tmp_path / str(number) / name)
        assert "Sign-off" in Composer(stored, tmp_path / str(number)).compose()[0]


def test_old_and_new_results_compare(release, rerun):
    assert api.diff(release / "output", release / "output/dossier.pdf").same
    assert tropocert("diff", release / "output/dossier.pdf", rerun).returncode in (0, 1)


def test_the_bounds_still_pass_and_halved_still_fail(release, tmp_path):
    study, bounds = release / "study/study.toml", release / "output/bounds.json"
    assert tropocert("check", study, "--against", bounds, "--jobs", 1).returncode == 0
    halved = json.loads(bounds.read_bytes())
    halved["models"]["unb3"]["overall"]["sigma_m"] /= 2
    halved["models"]["unb3"]["overall"]["beta_m"] /= 2
    (tmp_path / "halved.json").write_text(json.dumps(halved))
    assert tropocert("check", study, "--against", tmp_path / "halved.json", "--jobs", 1).returncode == 1
