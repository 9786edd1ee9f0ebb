"""Finds, in one try, all that stands between a study's files and a run.

One problem hides another: a table that cannot be read has no station whose position could be missed. So a
table without a header is read on trial with the columns that its values suggest, and one that lacks a setting
with a guess. No result uses the trial.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from tropocert.errors import InputError
from tropocert.formats.containers import unpack
from tropocert.formats.tables.proposal import Proposal
from tropocert.formats.tables.table import propose
from tropocert.intake import plausibility
from tropocert.intake.catalogue import Catalogue, SourceFiles, read_more
from tropocert.intake.identity import Holding, identify
from tropocert.intake.merged import ALL_TIME, Ledger, Merged
from tropocert.intake.plans import plan_stations
from tropocert.intake.site_lists import code_of
from tropocert.intake.station import DelayRecord
from tropocert.runtime.workspace import Workspace
from tropocert.study.settings.study import InputSettings
from tropocert.study.study_file import StudyFile
from tropocert.times import DAY_S, from_iso

IMPLAUSIBLE_CURE = (
    "Check its position, the kind of height and the unit; implausible_m under [inputs] sets this limit."
)
#: For a file that asks for one of these settings, any value will do to learn its stations.
_GUESSES = {"date_order": "dmy", "year": 2020, "height_kind": "ellipsoidal"}


@dataclass
class Headerless:
    """The tables of one source whose values suggest the same columns, or none."""

    owner: SourceFiles
    #: Of the first.
    proposal: Proposal
    #: An archive's member is named with its archive.
    names: list[str] = field(default_factory=list)
    #: The files on disk, each once.
    files: list[str] = field(default_factory=list)


@dataclass
class Problems:
    unmatched: list[InputError]
    headerless: list[Headerless]
    #: (file, problem), of the other files, and of those tables that fail even with the proposed columns.
    unreadable: list[tuple[str, str]]
    unplaced: list[InputError]
    #: The stations that a row in the user's own list would place.
    to_list: list[str]
    implausible: list[InputError]
    #: Warnings, which stop nothing.
    placed_by_code: list[str]
    #: Whether a station would be left, were all this set aside.
    some_usable: bool

    def __bool__(self) -> bool:
        return any((self.unmatched, self.headerless, self.unreadable, self.unplaced, self.implausible))


def find_problems(study_file: StudyFile, catalogue: Catalogue, workspace: Workspace) -> Problems:
    study = study_file.study
    headerless = list(_headerless(study_file, catalogue))
    explained = {name for group in headerless for name in group.names}
    tables = [
        _trial(one.owner, one.files, {"columns": one.proposal.columns})
        for one in headerless
        if one.proposal.columns
    ]
    trials = tables + list(_guessed(catalogue, explained))
    # Copies, as planning counts the rows that it sets aside.
    trial = Catalogue([SourceFiles(one.role, one.source, one.batches) for one in catalogue.sources] + trials)
    read_more(trial, trials, study_file, workspace, None)
    unreadable = [entry for entry in catalogue.broken() if entry[0] not in explained]
    unreadable += [entry for entry in Catalogue(tables).broken() if entry[0] in explained]

    plans = plan_stations(trial, study, None)
    causes = {problem.cause for problem in plans.problems}
    placed = identify(trial.pieces("reference"), trial.listed_sites(), study.inputs.same_place_km)
    names = [pieces[0].piece.station for problem, pieces in placed.unplaced if problem.cause in causes]
    listed = {code_of(site.code) for site, _ in trial.site_lists().own}

    holdings = {key: plan.reference for key, plan in plans.stations.items()}
    found = workspace.map(_implausible, [(key, one, study.inputs) for key, one in holdings.items()])
    sound = [one for one, problem in zip(holdings.values(), found, strict=True) if not problem]
    return Problems(
        catalogue.unmatched,
        headerless,
        unreadable,
        plans.problems,
        [name for name in dict.fromkeys(names) if code_of(name) not in listed],
        [problem for problem in found if problem],
        trial.placed_by_code(),
        all(one.role != "stations" for one in trials)
        and any(piece.source < len(catalogue.sources) for one in sound for piece in one.pieces),
    )


def _trial(owner: SourceFiles, files: list[str], settings: Mapping[str, object]) -> SourceFiles:
    return SourceFiles(owner.role, owner.source.model_copy(update=settings), to_read=files)


def _guessed(catalogue: Catalogue, explained: set[str]) -> Iterator[SourceFiles]:
    for owner in (one for one in catalogue.sources if one.role in ("stations", "reference")):
        for key, value in _GUESSES.items():
            files = [
                file
                for batch, receipt in owner.batches
                for file, problem in receipt.contents.broken
                if f"`{key}`" in problem and file not in explained and file in batch.names
            ]
            if files and getattr(owner.source, key) is None:
                yield _trial(owner, files, {key: value})


def is_ambiguous(unplaced: InputError) -> bool:
    """Whether the station has rival positions, and not none."""
    return "no coordinates" not in unplaced.cause


def _headerless(study_file: StudyFile, catalogue: Catalogue) -> Iterator[Headerless]:
    for owner in catalogue.sources:
        if owner.source.columns or owner.role not in ("reference", "cross_check", "user_model"):
            continue
        groups: dict[object, Headerless] = {}
        for batch, receipt in owner.batches:
            broken: dict[str, set[str]] = defaultdict(set)
            for name, problem in receipt.contents.broken:
                if "no header" in problem:
                    broken[next(file for file in batch.names if f"{name}!".startswith(f"{file}!"))].add(name)
            for file, names in broken.items():
                with suppress(InputError):
                    for document in unpack(file, study_file.read(file), batch.limits, lambda error: None):
                        name = document.name if document.name.startswith(f"{file}!") else file
                        if name in names and (
                            proposal := propose(document, replace(batch.options, sites=()))
                        ):
                            key = tuple(proposal.columns.items())
                            group = groups.setdefault(key, Headerless(owner, proposal))
                            group.names.append(name)
                            group.files += [] if group.files[-1:] == [file] else [file]
        yield from groups.values()


def _implausible(task: tuple[str, Holding, InputSettings]) -> InputError | None:
    key, holding, settings = task
    span_s = (
        from_iso(str(settings.start)) if settings.start else ALL_TIME[0],
        from_iso(str(settings.end)) + DAY_S if settings.end else ALL_TIME[1],
    )
    merged = Merged(holding.pieces, Ledger(), span_s)
    if not len(merged.time_s):
        return None
    record = DelayRecord(key, merged.time_s, merged.columns)
    offset_m = plausibility.offset_from_climate_m(holding.place, record)
    if abs(offset_m) <= plausibility.allowed_offset_m(record, settings.implausible_m):
        return None
    cause = plausibility.describe_offset(key, holding.place, offset_m)
    return InputError(cause, holding.pieces[0].piece.first_file, cure=IMPLAUSIBLE_CURE)
