"""Episodes, which of them matter, and the status that follows."""

import csv
import io

import pytest

from tests.stages.test_screening import HEADER, chapter, words
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.cli.views import summary
from tropocert.screening.stub import STUB_NAME

pytestmark = pytest.mark.requirement("SCR-14")


def study(folder, decisions=None, settings=""):
    """Two large spikes that mask each other, and a dip whose residual is an ordinary one."""
    stations = {
        name: simulated_station(lat_deg=lat, days=60, seed=lat) for name, lat in (("ABCD", 40), ("EFGH", 41))
    }
    ztd_m = stations["ABCD"][4]
    ztd_m[8 * 24 + 12] += 0.4
    ztd_m[30 * 24 + 5] += 0.38
    ztd_m = stations["EFGH"][4]
    ztd_m[ztd_m[48:-48].argmax() + 48] -= 0.14
    if decisions is not None:
        (folder / "decisions.csv").write_text(decisions, "utf-8")
        settings += '\ndecisions = "decisions.csv"'
    return write_study(folder, stations, f"[screening]\n{settings}\n")


def filled(stub, decision):
    rows = [row for row in csv.DictReader(io.StringIO(stub)) if row["matters"] == "yes"]
    return HEADER + "".join(
        f"{r['station']},{r['start']},{r['end']},{decision},Seen,QA,2024-06-28\n" for r in rows
    )


def pair(bound):
    return bound["beta_m"], bound["sigma_m"]


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    folder = tmp_path_factory.mktemp("draft")
    return api.screen(study(folder), out=folder / "out", jobs=1), folder / "out"


def test_episodes_that_mask_each_other_both_matter_and_come_first(draft):
    results, out = draft
    episodes = results["screening"]["episodes"]
    assert [(one["start"][:10], one["matters"]) for one in episodes[:2]] in (
        [("2020-01-09", True), ("2020-01-31", True)],
        [("2020-01-31", True), ("2020-01-09", True)],
    )
    assert results["status"] == "draft"
    assert all("jumps" in one["reason"] and "overall" in one["effect"] for one in episodes[:2])
    rows = list(csv.DictReader(io.StringIO((out / STUB_NAME).read_text("utf-8"))))
    assert [row["matters"] for row in rows[:2]] == ["yes", "yes"]


def test_a_draft_is_never_called_a_pass(draft):
    results, out = draft
    lines = "\n".join(summary.verdict(results))
    without = results["models"]["unb3"]["without_reviews"]["overall"]
    assert "DRAFT" in lines and "Verdict" not in lines and f"{without['beta_m']:.4f}" in lines
    page = chapter(out)
    assert 'class="verdict pass"' not in page
    assert "Draft" in words(page) and f"{without['beta_m']:.4f}" in words(page)


@pytest.mark.parametrize("decision", ["keep", "exclude"])
def test_deciding_those_that_matter_makes_it_final_with_the_numbers_foretold(draft, tmp_path, decision):
    before, out = draft
    after = api.bound(study(tmp_path, filled((out / STUB_NAME).read_text("utf-8"), decision)), jobs=1)
    assert after["status"] == "final"
    model = before["models"]["unb3"]
    foretold = model["overall"] if decision == "keep" else model["without_reviews"]["overall"]
    assert pair(after["models"]["unb3"]["overall"]) == pytest.approx(pair(foretold), rel=0.01)


def test_an_effect_is_the_bound_with_that_episode_alone(draft, tmp_path):
    first, *others = draft[0]["screening"]["episodes"]
    rows = [f"{one['station']},{one['start']},{one['end']},exclude,Seen,,\n" for one in others]
    overall = api.bound(study(tmp_path, HEADER + "".join(rows)), jobs=1)["models"]["unb3"]["overall"]
    effect = first["effects"][0]
    assert effect["with_it"] == overall[{"overall β": "beta_m", "overall σ": "sigma_m"}[effect["quantity"]]]


@pytest.mark.parametrize(("room", "status"), [(-0.001, "draft"), (0.001, "final")])
def test_the_share_decides(draft, tmp_path, room, status):
    effects = [effect for one in draft[0]["screening"]["episodes"] for effect in one["effects"]]
    share = max(1 - one["without_it"] / one["with_it"] for one in effects) + room
    assert api.screen(study(tmp_path, settings=f"matters_share = {share}"), jobs=1)["status"] == status


def test_the_number_of_workers_changes_nothing(draft, tmp_path):
    assert api.screen(study(tmp_path), jobs=2, cache=False)["screening"] == draft[0]["screening"]


@pytest.mark.requirement("SCR-7")
@pytest.mark.parametrize("name", [STUB_NAME, "choices.csv", f"dossier/{STUB_NAME}"])
def test_filled_in_decisions_that_the_study_does_not_name_get_a_warning(draft, tmp_path, name):
    def warned(path):
        return [one for one in api.bound(path, jobs=1)["warnings"] if one.startswith(f"{name} holds")]

    stub = (draft[1] / STUB_NAME).read_text("utf-8")
    (tmp_path / "dossier").mkdir()
    (tmp_path / name).write_text(stub, "utf-8")
    assert warned(study(tmp_path)) == []
    (tmp_path / name).write_text(filled(stub, "exclude"), "utf-8")
    assert f'Add decisions = "{name}"' in warned(study(tmp_path))[0]
    assert warned(study(tmp_path, filled(stub, "exclude"))) == []
