"""A small simulated network with one episode of each kind, and a review of it in this process."""

from contextlib import contextmanager

import numpy as np

from tests.studies import simulated_station, write_study
from tropocert.review.choice import Choice
from tropocert.review.session import Session
from tropocert.review.study_files import StudyFiles
from tropocert.runtime.workspace import open_workspace
from tropocert.times import from_iso

NAMED = '[screening]\ndecisions = "decisions.csv"\n'
HEADER = "station,start,end,decision,reason,name,date\n"
SPIKE_S, STORM_S, IMPOSSIBLE_S = map(from_iso, ("2020-01-10T06:00", "2020-01-20T12:00", "2020-01-30T09:00"))


def doubtful_study(folder, extra_toml="", first="ZZ01"):
    """A spike that two neighbours share, a smooth storm that nothing confirms, and an impossible delay."""
    places = {first: (40, 10), "ZZ02": (40.2, 10), "ZZ03": (55, 60)}
    stations = {
        code: simulated_station(*place, days=40, seed=seed)
        for seed, (code, place) in enumerate(places.items())
    }
    time_s = stations[first][3]
    stations[first][4][time_s == SPIKE_S] -= 0.38
    stations["ZZ02"][4][time_s == SPIKE_S + 6 * 3600] -= 0.3
    stations["ZZ03"][4][:] += 0.42 * np.exp(-(((time_s - STORM_S) / 21_600) ** 2))
    stations["ZZ03"][4][time_s == IMPOSSIBLE_S] = 1.6
    return write_study(folder, stations, "simulated = true\n" + extra_toml)


@contextmanager
def reviewing(path):
    with open_workspace(jobs=1) as workspace:
        session = Session(StudyFiles.open([path], False), workspace)
        try:
            yield session
        finally:
            session.close()


def settled(session):
    session.state()
    session.wait()
    return session.state()


def item_at(state, time_s, kind="review"):
    (found,) = (
        one for one in state["items"] if one["kind"] == kind and one["span"][0] <= time_s <= one["span"][1]
    )
    return found


def choice(item, action, **more):
    given = {"reason": "Seen on the page", "name": "Tester", "despite_weather": True, "name_file": True}
    return Choice(item=item["id"], action=action, **given | more)
