"""What a sitting shows is compared with what a run of the study gives."""

import threading

import pytest

from tests.review.scenes import (
    HEADER,
    IMPOSSIBLE_S,
    NAMED,
    SPIKE_S,
    STORM_S,
    choice,
    doubtful_study,
    item_at,
    reviewing,
    settled,
)
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.pipeline import station_task
from tropocert.review import reckoning


@pytest.fixture
def study(tmp_path):
    (tmp_path / "decisions.csv").write_text("# Ours\n" + HEADER)
    return doubtful_study(tmp_path, NAMED)


def run_agrees(study, state):
    results = api.analyse(study, stages=["bounds"], jobs=1)
    assert state["status"] == results["status"]
    assert state["bounds"] == {
        name: {part: model["overall"][part] for part in ("beta_m", "sigma_m")}
        for name, model in results["models"].items()
    }
    mattering = [one["effects"] for one in results["screening"]["episodes"] if one["matters"]]
    assert [one["effects"] for one in state["items"] if one.get("matters")] == mattering
    return results


@pytest.mark.requirement("REV-1", "REV-2")
def test_a_narrowed_exclusion_closes_the_whole_episode_at_all_its_stations(study):
    with reviewing(study) as session:
        spike = item_at(first := settled(session), SPIKE_S)
        run_agrees(study, first)
        assert list(spike["spans"]) == ["ZZ01", "ZZ02"] and spike["matters"]
        span = (SPIKE_S, SPIKE_S + 6 * 3600)
        foreseen = session.reversed_bounds(spike["id"], span)["bounds"]
        session.decide(choice(spike, "exclude", span=span))
        state = settled(session)
    results = run_agrees(study, state)
    assert state["bounds"] == foreseen != first["bounds"]
    assert results["screening"]["rows_excluded"] == 2 * 7 + 1
    assert not any(case["open"] for case in results["screening"]["cases"] if case["date"] == "2020-01-10")
    assert all(one["rows"] and one["name"] and one["date"] for one in results["screening"]["decisions"])
    assert len(item_at(state, SPIKE_S, "decided")["decisions"]) == 6


@pytest.mark.requirement("REV-2")
def test_nothing_old_is_shown_as_current_and_only_the_weighing_says_final(tmp_path, monkeypatch):
    gates = {name: threading.Event() for name in ("survey", "weigh")}
    reached, analysed, reduce = threading.Event(), set(), station_task.reduce_station

    def gated(name, function):
        return lambda *given: (name == "weigh" and reached.set(), gates[name].wait(60), function(*given))[-1]

    with reviewing(doubtful_study(tmp_path, "seed = 7\n")) as session:
        first = settled(session)
        for name in gates:
            monkeypatch.setattr(reckoning, name, gated(name, getattr(reckoning, name)))
        monkeypatch.setattr(
            station_task, "reduce_station", lambda task: analysed.add(task.plan.key) or reduce(task)
        )
        session.decide(choice(item_at(first, STORM_S), "keep"))
        state = session.state()
        assert (state["bounds"], state["status"]) == (None, None)
        assert [one["id"] for one in state["items"] if one.get("matters")] == [item_at(first, SPIKE_S)["id"]]
        gates["survey"].set()
        assert reached.wait(60)
        assert session.state()["bounds"] and session.state()["status"] is None
        assert analysed == {"ZZ03"}
        gates["weigh"].set()
        for item in (one for one in settled(session)["items"] if one.get("matters")):
            session.decide(choice(item, "exclude"))
        assert settled(session)["status"] == "final"


@pytest.mark.requirement("REV-1")
def test_an_exclusion_by_the_rules_can_be_reversed_and_that_withdrawn(study):
    with reviewing(study) as session:
        fault = item_at(first := settled(session), IMPOSSIBLE_S, "excluded")
        foreseen = session.reversed_bounds(fault["id"])["bounds"]
        session.decide(choice(fault, "keep"))
        state = settled(session)
        assert state["bounds"] == foreseen != first["bounds"]
        assert run_agrees(study, state)["screening"]["rows_excluded"] == 0
        assert any("the rules would exclude" in warning for warning in state["warnings"])
        assert session.reversed_bounds(fault["id"]) is None  # a question that the save overtook
        session.withdraw(item_at(state, IMPOSSIBLE_S, "decided")["id"])
        assert settled(session)["items"] == first["items"]
    assert "# withdrawn: ZZ03,2020-01-30 09:00:00" in (study.parent / "decisions.csv").read_text()


@pytest.mark.requirement("REV-1", "REV-4")
@pytest.mark.parametrize(
    ("lacking", "cause"),
    [
        ({"despite_weather": False}, "possibly real weather"),
        ({"reason": " - "}, "reason"),
        ({"name": ""}, "name"),
        ({"span": (STORM_S + 1, STORM_S + 9)}, "no sample"),
        ({"name_file": False}, "must name the decisions file"),
    ],
)
def test_an_incomplete_decision_writes_nothing(tmp_path, lacking, cause):
    study = doubtful_study(tmp_path)
    before = study.read_bytes()
    with reviewing(study) as session, pytest.raises(InputError, match=cause):
        session.decide(choice(item_at(session.state(), STORM_S), "exclude", **lacking))
    assert study.read_bytes() == before and not (tmp_path / "decisions.csv").exists()


def test_a_study_that_cannot_take_the_line_gets_no_decisions_file(tmp_path):
    (study := doubtful_study(tmp_path)).chmod(0o444)
    with reviewing(study) as session, pytest.raises(InputError, match="read-only"):
        session.decide(choice(item_at(session.state(), STORM_S), "keep", name_file=True))
    assert not (tmp_path / "decisions.csv").exists()


@pytest.mark.requirement("REV-3")
def test_an_edit_made_elsewhere_survives_a_decision_and_its_undo(study):
    path = study.parent / "decisions.csv"
    theirs = path.read_text() + "ZZ03,2020-01-19,2020-01-21,keep,A front,Other,2021-01-01\n"
    with reviewing(study) as session:
        first = settled(session)
        path.write_text(theirs)
        with pytest.raises(InputError, match="no longer listed"):
            session.decide(choice(item_at(first, STORM_S), "exclude"))
        session.decide(choice(item_at(first, SPIKE_S), "keep"))
        path.write_text("# Above\n" + path.read_text() + "# Below\n")
        session.undo()
        assert path.read_text() == f"# Above\n{theirs}# Below\n"
        assert item_at(session.state(), SPIKE_S)["matters"]

        session.decide(choice(item_at(first, SPIKE_S), "keep"))
        path.write_text(reworded := path.read_text().replace("Seen", "Read"))
        with pytest.raises(InputError, match="no longer holds"):
            session.undo()
        assert path.read_text() == reworded

        path.write_text(theirs + "ZZ01,2020-01-02,,perhaps,Why,,\n")
        state = session.state()
        assert "line 4" in state["error"] and (state["status"], state["bounds"]) == (None, None)
        path.write_text(theirs)
        run_agrees(study, settled(session))


@pytest.mark.requirement("REV-4")
def test_decisions_that_the_study_does_not_name_count_only_once_it_does(tmp_path):
    study = doubtful_study(tmp_path)
    (tmp_path / "reviews.csv").write_text(HEADER + "ZZ03,2020-01-19,2020-01-21,exclude,Fault,,\n")
    with reviewing(study) as session:
        run_agrees(study, first := settled(session))
        assert first["offer"] == {"line": 'decisions = "reviews.csv"', "decisions": 1}
        session.name_file()
        assert run_agrees(study, settled(session))["screening"]["decisions"]


@pytest.mark.requirement("REV-4")
def test_a_bare_folder_gets_its_decisions_file_and_nothing_else(tmp_path):
    doubtful_study(tmp_path).unlink()
    before = set(tmp_path.rglob("*"))
    with reviewing(tmp_path) as session:
        session.decide(choice(item_at(session.state(), SPIKE_S), "exclude", name_file=False))
        state = settled(session)
    assert run_agrees(tmp_path, state)["screening"]["decisions"]
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "decisions.csv"}


def test_a_study_with_nothing_in_doubt_or_without_screening_is_final_at_once(tmp_path):
    clean = write_study(tmp_path / "clean", {"ZZ01": simulated_station()})
    for study, screening in ((clean, True), (doubtful_study(tmp_path, "screening.enabled = false\n"), False)):
        with reviewing(study) as session:
            state = settled(session)
        assert (state["status"], state["items"], state["screening"]) == ("final", [], screening)


def test_a_drawing_holds_every_sample_at_its_own_second(study):
    with reviewing(study) as session:
        drawing = session.drawing(item_at(session.state(), SPIKE_S)["id"], "ZZ01")
    delays = drawing["reference"]
    times_s = [drawing["origin_s"] + round(3600 * hours) for hours in delays["hours"]]
    assert times_s == list(range(*drawing["window_s"], 3600))
    assert times_s[delays["values"].index(min(delays["values"]))] == SPIKE_S
    assert [name[:4] for name in drawing["neighbours"]] == ["ZZ02"]
