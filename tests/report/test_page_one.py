"""Page one, on the example's results with every remark that it can make put in."""

import json

import pytest

from tests.report import folders
from tropocert.report.render import render

LONG = "A Very Wordy Title " * 20


def first_pages(example_folder, tmp_path, *, models=2, title="Short", failures=0, draft=False, change=None):
    """The chapters are left empty, to save time."""
    document, bounds, plots = (
        json.loads((example_folder / name).read_bytes())
        for name in ("results.json", "bounds.json", "figures/data.json")
    )
    for table in (document["models"], bounds["models"], plots["new_sites"]):
        first = table["unb3"]
        table.clear()
        table |= {"unb3": first} | {f"m{index}": first for index in range(1, models)}
    document["title"], document["verdict"] = title, "fail" if failures else "pass"
    document["checks"] = [one for one in document["checks"] if one["model"] == "unb3"]
    document["checks"] += [folders.check("fail", claim="A long claim " * 20, model="unb3")] * failures
    document["findings"] = [one for one in document["findings"] if one["model"] in ("unb3", None)]
    document["inputs"]["broken_files"] = [{"file": "a.csv", "problem": "cut short"}]
    document["status"] = "draft" if draft else "final"
    document["screening"]["episodes"] = [{"matters": True}] * 3 * draft
    model = document["models"]["unb3"]
    model["without_reviews"] = {"overall": {"beta_m": 0.01231, "sigma_m": 0.00451}}
    if change:
        change(model)
    extra = {"bounds.json": json.dumps(bounds).encode(), "figures/data.json": json.dumps(plots).encode()}
    folder = folders.write_folder(tmp_path / "out", document, extra)
    (tmp_path / "chapters").mkdir()
    for stage in ["inputs", *document["stages"]]:
        (tmp_path / f"chapters/{stage}.html.j2").write_text('{{ chapter("Empty") }}')
    render(folder, templates=tmp_path)
    first, second = folders.pages(folder / "dossier.pdf")[:2]
    assert second.startswith("Contents")
    return first, model


@pytest.mark.requirement("DOS-4")
def test_a_final_pass_names_one_bound_its_equation_its_place_and_its_evidence(example_folder, tmp_path):
    first, model = first_pages(example_folder, tmp_path, title="Two lines of a title " * 3)
    overall, level = model["overall"], model["new_sites"]["fit"]["at_sea_level"]
    for words in [
        "Pass: the published bounds hold",
        "This dossier is final",
        "The bound to use",
        "β = {beta_m:.4f} m σ = {sigma_m:.4f} m".format(**level),
        "It is not for the MOPS equation",
        "of the world's land",
        "m above sea level",
        f"β = {overall['beta_m']:.4f} m : {overall['beta_set_by']['station']}",
        f"σ = {overall['sigma_m']:.4f} m : {overall['sigma_set_by']['station']}",
        "station-years",
        "1 broken input could not be used",
        "does not grant one",
    ]:
        assert words in first
    assert "0.0124" not in first


@pytest.mark.requirement("DOS-4")
def test_a_draft_has_no_green_pass_and_gives_the_bounds_without_its_episodes(example_folder, tmp_path):
    first, _ = first_pages(example_folder, tmp_path, models=10, title=LONG, draft=True)
    assert "Draft: 3 undecided episodes change a published number" in first
    assert "Pass:" not in first and "is final" not in first
    assert first.count("0.0124 0.0046") == 10


@pytest.mark.requirement("DOS-4")
def test_a_failed_check_withholds_the_bound(example_folder, tmp_path):
    first, _ = first_pages(example_folder, tmp_path, models=10, title=LONG, failures=3, draft=True)
    assert "Fail: a published bound does not hold" in first and "This is also a draft" in first
    assert first.count(" fails:") == 2
    assert "No bound to use" in first and "The bound to use" not in first


@pytest.mark.requirement("DOS-4")
def test_a_record_without_the_seasons_gives_no_bound_to_use(example_folder, tmp_path):
    def shorten(model):
        model["sample_size"]["stations_covering_seasons"] = 0
        model["new_sites"] |= {"fit": None, "reason": "no station covers the seasons"}

    first, _ = first_pages(example_folder, tmp_path, change=shorten)
    assert "No bound to use: the record is too short" in first and "The bound to use" not in first
