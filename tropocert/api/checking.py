"""The CI gate."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from tropocert.api import readable
from tropocert.api.running import Options, PathLike, StudyOrData
from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.arrays import Json


def check(
    study: StudyOrData,
    *,
    against: PathLike,
    strict: bool = False,
    fail_on_warning: bool = False,
    junit: PathLike | None = None,
    **options: Unpack[Options],
) -> Json:
    """Tests the bounds in the file `against` on the study's present data, and returns the outcome.

    Its "ok" is false if a check fails or, with `strict`, if one lacks data or a review is open, or,
    with `fail_on_warning`, if there is any warning. Empty data raises InputError.
    `junit` is a file for the same outcome as JUnit XML.
    """
    from tropocert.evidence.junit import error_xml, outcome_xml

    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    report = None if junit is None else Path(junit)
    _write(report, error_xml("the check did not finish"))
    try:
        outcome = _test(study, Path(against), strict, fail_on_warning, options)
    except InputError as error:
        _write(report, error_xml(str(error)))
        raise
    _write(report, outcome_xml(outcome))
    return readable.outcome(outcome)


def _test(study: StudyOrData, against: Path, strict: bool, fail_on_warning: bool, options: Options) -> Json:
    from tropocert.formats.base import Document, Limits
    from tropocert.formats.containers import read_bytes
    from tropocert.pipeline.gate import gate
    from tropocert.runtime.workspace import open_workspace
    from tropocert.study.argument import open_study

    if against.is_dir():
        against /= "bounds.json"
    bounds = Document(str(against), read_bytes(against, str(against), Limits(file_mb=64)))
    study_file = open_study(study)
    if options.get("set_aside_broken"):
        study_file = study_file.setting_broken_aside()
    where = options.get("jobs"), options.get("scheduler"), options.get("cache", True)
    with open_workspace(*where, options.get("progress")) as workspace:
        return gate(study_file, bounds, workspace, strict=strict, fail_on_warning=fail_on_warning)


def _write(report: Path | None, content: bytes) -> None:
    """Only an earlier report is replaced, so that a slip cannot destroy the bounds or the data."""
    if report is None:
        return
    try:
        if report.is_file() and report.stat().st_size:
            with report.open("rb") as file:
                if b"<testsuite" not in file.read(1024):
                    cure = "Name another file for --junit."
                    raise InputError("exists and is not a JUnit report", str(report), cure=cure)
        report.parent.mkdir(parents=True, exist_ok=True)
        report.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", str(report)) from None
