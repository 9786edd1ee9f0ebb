"""A trial's summaries leave out what `publish` does not read, and must still publish the same bounds."""

from dataclasses import replace

from tests.studies import simulated_station, write_study
from tropocert.pipeline.publication import publish
from tropocert.pipeline.survey import survey
from tropocert.runtime.workspace import open_workspace
from tropocert.stages.registry import STAGES, TESTED_BY
from tropocert.study.argument import open_study


def test_a_trial_that_leaves_nothing_out_publishes_every_bound_unchanged(tmp_path):
    stations = {
        f"ST{n:02}": simulated_station(
            30 + n, 5 * n, 100 * n, 3653 if n < 2 else 366, 21_600, n, "2010-01-01"
        )
        for n in range(12)
    }
    study = open_study(write_study(tmp_path, stations, "[screening]\nenabled = false\n"))
    with open_workspace(1, None, False) as workspace:
        network = survey(study, STAGES, workspace).network
        tasks = {key: task.variant([]) for key, task in network.station_tasks.items()}
        whole, tried = (publish(one, STAGES)[0] for one in (network, replace(network, station_tasks=tasks)))
    assert set(TESTED_BY) <= set(whole["unb3"])
    assert tried == whole
