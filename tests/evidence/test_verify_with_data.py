import io
import json
import shutil
from pathlib import Path

import pikepdf
import pytest
from fontTools.ttLib import TTFont
from typer.testing import CliRunner

from tests.evidence.tampering import differences, edited, forge_hashes, outcomes, paint_over, replace_in
from tests.report.folders import pages
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.cli.main import app
from tropocert.evidence.dossier import read_dossier
from tropocert.evidence.reproduction import check_rendering
from tropocert.report import fonts
from tropocert.report.render import render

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
    assert json.loads(result.stdout)["complete"]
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


@pytest.mark.requirement("AUD-9")
def test_fonts_subset_by_another_program_agree(copy, monkeypatch):
    path, data = copy
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    assert api.verify(path, data=data, jobs=1).complete


@pytest.mark.requirement("AUD-5")
def test_a_redrawn_glyph_is_found(copy, issued):
    path, _ = copy
    with edited(path) as pdf:
        font = next(
            font for _, font in pdf.pages[0].Resources.Font.items() if "Bold" not in str(font.BaseFont)
        )
        program = font.DescendantFonts[0].FontDescriptor.FontFile2
        face = TTFont(io.BytesIO(program.read_bytes()))
        next(
            one for one in map(face["glyf"].get, face.getGlyphOrder()[2:]) if one.numberOfContours > 0
        ).coordinates.translate((0, 90))
        face.save(packed := io.BytesIO())
        program.write(packed.getvalue())
        forge_hashes(pdf)
    found = check_rendering(read_dossier(path), read_dossier(issued / "out/dossier.pdf"))
    assert "page 1: is drawn differently" in found.differences


@pytest.mark.requirement("AUD-5", "AUD-9")
def test_another_renderer_leaves_only_the_text_to_compare(copy, issued, monkeypatch, tmp_path):
    """Larger type stands for another Pango: lines, tables and pages all break elsewhere."""
    path, _ = copy
    other = shutil.copytree(issued / "out", tmp_path / "other")
    monkeypatch.setattr(
        fonts, "linked_faces", lambda old=fonts.linked_faces: old() + "td, p {font-size: 11pt}"
    )
    render(other)
    fresh = read_dossier(other / "dossier.pdf")
    assert len(pages(fresh.path)) > len(pages(path))
    assert check_rendering(read_dossier(path), fresh).outcome == "differs"
    with edited(path) as pdf:
        forge_hashes(pdf, renderer={"pango": "14400"})
    found = check_rendering(read_dossier(path), fresh)
    assert (found.outcome, found.detail.endswith("without pango 14400")) == ("not_checked", True)
    with edited(path) as pdf:
        content = pikepdf.parse_content_stream(pdf.pages[0])
        content.remove([one for one in content if str(one.operator) == "TJ"][3])
        pdf.pages[0].Contents = pdf.make_stream(pikepdf.unparse_content_stream(content))
    [difference] = check_rendering(read_dossier(path), fresh).differences
    assert difference.startswith("page 1: shows ")


@pytest.mark.requirement("AUD-5")
def test_a_version_that_cannot_explain_a_covered_page_does_not_excuse_it(copy):
    path, data = copy
    with edited(path) as pdf:
        paint_over(pdf, 1)
        forge_hashes(pdf, renderer={"numpy": "2.1.0", "tropocert": "1.0.0"})
    assert "page 1: is drawn differently" in differences(api.verify(path, data=data, jobs=1))


@pytest.mark.requirement("AUD-10")
def test_an_earlier_release_is_unconfirmed_but_not_accused():
    release = Path(__file__).parents[1] / "compatibility/1.0.0"
    arguments = "verify", release / "output/dossier.pdf", "--data", release / "study", "--jobs", 1
    result = command(*arguments, "--strict")
    assert result.exit_code == 1
    assert "agrees       inputs" in result.stdout
    assert "tropocert 1.0.0" in result.stdout
    assert "Verification INCOMPLETE" in result.stdout and "DIFFERS" not in result.stdout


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
