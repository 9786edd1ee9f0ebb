import json

import pytest

from tests.report import folders
from tropocert.report.render import render

STAGES = ["screening", "residuals", "bounds", "extremes", "dynamics", "new_sites"]
DOMAIN = {"lat_min_deg": -54.8, "lat_max_deg": 40.7, "height_min_m": 5, "height_max_m": 2816}
DOMAIN |= {"start": "2020-01-01", "end": "2021-06-01"}
ORIGIN = {"station": "S001", "epoch": "2020-03-04T05:06:00Z", "file": "a.csv", "sha256": "b" * 64}
OVERALL = {"beta_m": 0.12341, "sigma_m": 0.05671, "beta_set_by": ORIGIN, "sigma_set_by": ORIGIN}


def first_pages(tmp_path, models, title, failures, brief):
    """Every remark that page one can make is in. The chapters are left empty, to save time."""
    document = folders.results(models=models) | {"title": title, "simulated": True, "stages": STAGES}
    document["screening"] = {
        "station_days": 1_460_000,
        "excluded_days": 123,
        "rows_excluded": 35_424,
        "open_reviews": 45,
    }
    document["checks"] += [folders.check("fail", claim="A long claim " * 20)] * failures
    document["verdict"] = "fail" if failures else "pass"
    document["paired_bounds"] = {"all_seasons_days": 275}
    document["new_sites"] = {"coverage": 0.99, "confidence": 0.95}
    document["findings"] = [folders.check("fail")]
    for model in document["models"].values():
        model |= {"overall": OVERALL, "unscreened": {"overall": OVERALL}}
        model["sample_size"] = {"smallest_probability": 2e-5, "longest_record_days": 20 if brief else 400}
        model["new_sites"] = {"fit": {"at_sea_level": {"height_m": 0, "beta_m": 0.15, "sigma_m": 0.07}}}
        model["leave_one_year_out"] = [{"stations_outside": 1, "margin_m": -0.0351}]
    published = dict.fromkeys(["overall", "groups", "extremes", "dynamics"], OVERALL) | {"domain": DOMAIN}
    bounds = json.dumps({"models": dict.fromkeys(document["models"], published)}).encode()
    folder = folders.write_folder(tmp_path / "out", document, {"bounds.json": bounds})
    (tmp_path / "chapters").mkdir()
    for stage in ["inputs", *STAGES]:
        (tmp_path / f"chapters/{stage}.html.j2").write_text('{{ chapter("Empty") }}')
    render(folder, templates=tmp_path)
    return folders.pages(folder / "dossier.pdf")[:2]


@pytest.mark.requirement("DOS-4")
@pytest.mark.parametrize(
    ("models", "title", "failures", "brief"),
    [
        (2, "Two lines of a title " * 3, 0, False),
        (10, "A Very Wordy Title " * 20, 3, False),
        (9, "A Very Wordy Title " * 20, 3, True),
    ],
)
def test_page_one_says_it_all_on_one_page(tmp_path, models, title, failures, brief):
    first, second = first_pages(tmp_path, models, title, failures, brief)
    assert second.startswith("Contents")
    assert first.count("0.1235 0.0568 S001") == models
    assert ("Not recommended for use" in first) is ("Recommended bounds" not in first) is brief
    assert first.count(" fails:") == min(failures, 2)
    for words in [
        "Fail: a published bound does not hold" if failures else "Pass: the published bounds hold",
        "2020-01-01 to 2021-06-01",
        "123 station-days excluded",
        "45 open reviews",
        "1 broken input could not be used",
        "broke the bound made from the others, by up to 0.036 m",
        "5 to 2,816 m above sea level",
        "σ = 0.0700 m at sea level",
        "does not grant one",
    ]:
        assert words in first
