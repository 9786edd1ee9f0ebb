import json
import shutil

import pikepdf
import pytest
from typer.testing import CliRunner

from tests.evidence.tampering import differences, edited, forge_hashes, outcomes, paint_over, replace_in
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.cli.main import app
from tropocert.evidence.dossier import read_dossier
from tropocert.evidence.verification import check_rendering

DECISIONS = "station,start,decision,reason,name,date\nABCD,2020-01-05,exclude,A test,The tester,2024-01-01\n"


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    folder = tmp_path_factory.mktemp("issued")
    stations = {"ABCD": simulated_station(days=10)}
    study = write_study(folder / "data", stations, '[screening]\ndecisions = "mine.csv"\npanels = 1\n')
    (folder / "data/mine.csv").write_text(DECISIONS)
    api.run(study, out=folder / "out", stages=["bounds"], jobs=1)
    return folder


@pytest.fixture
def copy(issued, tmp_path):
    """The PDF alone and the data, both moved elsewhere."""
    shutil.copyfile(issued / "out/dossier.pdf", tmp_path / "dossier.pdf")
    return tmp_path / "dossier.pdf", shutil.copytree(issued / "data", tmp_path / "moved")


def command(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def change_a_delay(data):
    lines = (data / "delays/ABCD.csv").read_text().splitlines()
    head, _, delay = lines[9].rpartition(",")
    lines[9] = f"{head},{float(delay) + 0.001:.6f}"
    (data / "delays/ABCD.csv").write_text("\n".join(lines) + "\n")


@pytest.mark.requirement("AUD-1", "DOS-1")
def test_an_untouched_dossier_agrees_in_every_step(copy):
    path, data = copy
    result = command("verify", path, "--data", data, "--jobs", 1, "--json")
    assert result.exit_code == 0
    steps = {step["name"]: step["outcome"] for step in json.loads(result.stdout)["steps"]}
    assert steps.pop("signature") == "not_checked"
    assert steps == dict.fromkeys(
        ["attachments", "pages", "identifier", "inputs", "recomputation", "rendering"], "agrees"
    )
    assert read_dossier(path).files["decisions.csv"] == DECISIONS.encode()


@pytest.mark.requirement("AUD-1", "AUD-4")
def test_a_changed_input_is_named(copy):
    path, data = copy
    change_a_delay(data)
    result = command("verify", path, "--data", data, "--jobs", 1)
    assert result.exit_code == 1
    assert "DIFFERS      inputs" in result.stdout
    assert "delays/ABCD.csv: has changed" in result.stdout
    assert "Verification FAILED" in result.stdout


@pytest.mark.requirement("AUD-4")
def test_missing_and_unlisted_inputs_and_a_changed_decision_are_named(copy):
    path, data = copy
    (data / "stations.csv").unlink()
    shutil.copyfile(data / "delays/ABCD.csv", data / "delays/more.csv")
    (data / "mine.csv").write_text(DECISIONS.replace("exclude", "keep"))
    found = api.verify(path, data=data, jobs=1)
    expected = ["delays/more.csv: is not listed", "mine.csv: has changed", "stations.csv: is missing"]
    assert differences(found)[:3] == expected
    assert outcomes(found)["recomputation"] == "differs"


@pytest.mark.requirement("AUD-5")
def test_a_forged_bound_is_named(copy):
    path, data = copy
    beta_m = read_dossier(path).json("bounds.json")["models"]["unb3"]["overall"]["beta_m"]
    with edited(path) as pdf:
        replace_in(pdf, "bounds.json", f'"beta_m": {beta_m}'.encode(), b'"beta_m": 0.001')
        forge_hashes(pdf)
    named = f"bounds.json models.unb3.overall.beta_m: the dossier has 0.001, the recomputation {beta_m}"
    assert named in differences(api.verify(path, data=data, jobs=1))


@pytest.mark.requirement("AUD-2", "AUD-5")
def test_a_forged_decision_is_found_without_the_decisions_file(copy):
    path, data = copy
    (data / "mine.csv").unlink()
    with edited(path) as pdf:
        replace_in(pdf, "decisions.csv", b"exclude", b"keep")
    assert differences(api.verify(path)) == ["decisions.csv: has changed"]
    with edited(path) as pdf:
        forge_hashes(pdf)
    named = "results.json screening.rows_excluded: the dossier has 24, the recomputation 0"
    assert named in differences(api.verify(path, data=data, jobs=1))


@pytest.mark.requirement("AUD-5")
def test_a_page_with_a_forged_seal_is_found_only_with_the_data(copy):
    path, data = copy
    with edited(path) as pdf:
        paint_over(pdf, 1)
        forge_hashes(pdf)
    assert api.verify(path).ok
    assert differences(api.verify(path, data=data, jobs=1)) == ["page 1: is drawn differently"]


def test_another_renderer_leaves_only_the_text_to_compare(copy, issued):
    path, _ = copy
    fresh = read_dossier(issued / "out/dossier.pdf")
    with edited(path) as pdf:
        paint_over(pdf, 1)
        forge_hashes(pdf, renderer={"weasyprint": "1.0"})
    assert check_rendering(read_dossier(path), fresh).outcome == "not_checked"
    with edited(path) as pdf:
        content = pikepdf.parse_content_stream(pdf.pages[0])
        content.remove(next(one for one in content if str(one.operator) == "TJ"))
        pdf.pages[0].Contents = pdf.make_stream(pikepdf.unparse_content_stream(content))
    [difference] = check_rendering(read_dossier(path), fresh).differences
    assert difference.startswith("page 1: shows ")


@pytest.mark.requirement("AUD-8")
def test_diff_names_a_changed_input_setting_and_decision(copy, tmp_path):
    path, data = copy
    change_a_delay(data)
    (data / "mine.csv").write_text(DECISIONS.replace("exclude", "keep"))
    (data / "study.toml").write_text((data / "study.toml").read_text().replace("panels = 1", "panels = 2"))
    api.analyse(data / "study.toml", stages=["bounds"], out=tmp_path / "new", jobs=1)
    found = api.diff(path, tmp_path / "new")
    assert [change.where for change in found.inputs] == ["delays/ABCD.csv"]
    assert [str(change) for change in found.settings] == ["settings.screening.panels: 1 → 2"]
    assert [change.where for change in found.decisions] == ["line 2"]
    assert "models.unb3.overall.sigma_m" in [change.where for change in found.bounds]
    assert "delays/ABCD.csv" in command("diff", path, tmp_path / "new").stdout
