"""One function a stage. Each runs what its stage depends on too, and returns the content of results.json."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from tropocert.api.loading import Names, load
from tropocert.api.running import Options, PathLike, StudyOrData, analyse
from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.results.document import Results


def residuals(
    study: StudyOrData,
    *,
    out: PathLike | None = None,
    export: PathLike | None = None,
    model: Names = None,
    **options: Unpack[Options],
) -> Results:
    """Model minus reference: medians and extremes by station.

    `export` is a .parquet, .csv or .csv.gz file for every sample, of `model` or else of every model.
    """
    if export is None:
        if model:
            raise InputError("a model is named, but no export", cure="Name the file to export to as well.")
        return analyse(study, stages=["residuals"], out=out, **options)
    from tropocert.api.exporting import require_target

    require_target(Path(export))
    with load(study, stages=["residuals"], **options) as loaded:
        # The results come first, as an export that lies among the data would be read as more of it.
        if out is None:
            document = loaded.results()
        else:
            options["cache"] = loaded.cache
            document = analyse(study, stages=["residuals"], out=out, **options)
        loaded.export(export, model=model)
    return document


def screen(
    study: StudyOrData,
    *,
    out: PathLike | None = None,
    stub: PathLike | None = None,
    **options: Unpack[Options],
) -> Results:
    """The episodes of screening. Undecided ones go into `stub`, a new decisions file."""
    from tropocert.screening.stub import decisions_stub
    from tropocert.study.study_text import write_new

    if stub is not None and Path(stub).exists():
        raise InputError("exists already, and may hold your decisions", str(stub), cure="Name a new file.")
    document = analyse(study, stages=["screening"], out=out, **options)
    if stub is not None and document["screening"]["open_reviews"]:
        write_new(Path(stub), decisions_stub(document["screening"]["episodes"]))
    return document


def bound(study: StudyOrData, *, out: PathLike | None = None, **options: Unpack[Options]) -> Results:
    """Gaussian pair bounds by station, latitude group and overall."""
    return analyse(study, stages=["bounds"], out=out, **options)


def extremes(study: StudyOrData, *, out: PathLike | None = None, **options: Unpack[Options]) -> Results:
    """Extreme-value fits and band models."""
    return analyse(study, stages=["extremes"], out=out, **options)


def dynamics(study: StudyOrData, *, out: PathLike | None = None, **options: Unpack[Options]) -> Results:
    """Spectra and Gauss-Markov bounds."""
    return analyse(study, stages=["dynamics"], out=out, **options)


def intervals(study: StudyOrData, *, out: PathLike | None = None, **options: Unpack[Options]) -> Results:
    """Interval bounds from surface weather."""
    return analyse(study, stages=["intervals"], out=out, **options)


def new_sites(study: StudyOrData, *, out: PathLike | None = None, **options: Unpack[Options]) -> Results:
    """The bound for sites without a station, its trials, and where it holds."""
    return analyse(study, stages=["new_sites"], out=out, **options)


def vpl(study: StudyOrData, *, out: PathLike | None = None, **options: Unpack[Options]) -> Results:
    """Protection levels and integrity risk."""
    return analyse(study, stages=["protection"], out=out, **options)
