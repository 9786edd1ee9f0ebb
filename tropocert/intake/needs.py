"""The stations and days of a study, for which `fetch --for` downloads."""

from __future__ import annotations

from datetime import UTC, date, datetime

from tropocert.archives.request import Need
from tropocert.errors import InputError
from tropocert.intake.catalogue import read_sources
from tropocert.intake.plans import plan_stations
from tropocert.runtime.workspace import Workspace
from tropocert.study.study_file import StudyFile
from tropocert.text import counted


def needs_of(
    study_file: StudyFile, span: tuple[date, date], workspace: Workspace
) -> tuple[list[Need], list[str]]:
    """With warnings. What would stop a run does not stop a download for the other stations."""
    study = study_file.study
    catalogue = read_sources(study_file, workspace, ("stations", "reference"))
    plans = plan_stations(catalogue, study, None)
    first, last = max(span[0], study.inputs.start or date.min), min(span[1], study.inputs.end or date.max)
    reach = study.screening.weather_km, study.screening.weather_height_m
    needs = []
    for key, plan in plans.stations.items():
        pieces = [one.piece for one in plan.reference.pieces]
        spans = {(max(first, _day(one.first_s)), min(last, _day(one.last_s))) for one in pieces}
        if kept := tuple(sorted(one for one in spans if one[0] <= one[1])):
            needs.append(Need(key, plan.reference.code, plan.reference.place, kept, *reach))
    lost = [
        counted(count, noun) + what
        for count, noun, what in (
            (len(catalogue.broken()), "file", " that cannot be read"),
            (len(plans.problems), "station", " without a position"),
        )
        if count
    ]
    cure = "`tropocert run` on the same data says how to mend that."
    if not needs:
        cause = (
            f"there is no station to fetch for, {'only ' + ' and '.join(lost) if lost else 'in these dates'}"
        )
        raise InputError(cause, cure=cure if lost else None)
    return needs, [f"Nothing is fetched for {' and '.join(lost)}. {cure}"] if lost else []


def _day(time_s: int) -> date:
    return datetime.fromtimestamp(time_s, UTC).date()
