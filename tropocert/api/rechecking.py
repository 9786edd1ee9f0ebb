"""The steps of verification that need the study's data."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tropocert import __version__
from tropocert.api.running import recompute
from tropocert.errors import InputError
from tropocert.evidence import reproduction, verification
from tropocert.evidence.attachments import INPUT_LIST
from tropocert.evidence.dossier import Dossier, read_dossier
from tropocert.evidence.seal import SEAL, read_seal
from tropocert.evidence.software import other_methods, release_order
from tropocert.evidence.verification import Step
from tropocert.formats.base import Document
from tropocert.output.manifest import STUDY_COPY
from tropocert.report.render import render, require_pango
from tropocert.runtime.faults import MachineError
from tropocert.study.discovery import find_files
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.study_file import StudyFile, parse_study
from tropocert.text import counted


def recheck(dossier: Dossier, root: Path, jobs: int | None) -> list[Step]:
    return [_check_inputs(dossier, root), *_recompute(dossier, root, jobs)]


def _check_inputs(dossier: Dossier, root: Path) -> Step:
    """Needs no file to parse, so that it names the culprit when the recomputation cannot run."""
    if dossier.input_hashes is None:
        reason = f"the dossier's own {INPUT_LIST} is neither attached nor beside it, so no file can be named"
        return Step("inputs", "not_checked", reason)
    recorded = dict(dossier.input_hashes)
    # The attached copies are what is rerun, so these two may be absent; but one that is there must agree.
    for entry in (dossier.manifest["study"], dossier.manifest.get("decisions")):
        if isinstance(entry, dict) and (root / str(entry.get("file"))).is_file():
            recorded[str(entry["file"])] = entry.get("sha256", "")
    found = verification.hash_files(root, {*recorded, *_matched_files(dossier, root)})
    # A file that could not be read when the dossier was made is listed without a hash.
    recorded = {name: digest for name, digest in recorded.items() if digest or name in found}
    detail = f"{counted(len(recorded), 'file')} hashed again, and the study's paths searched for others"
    return Step.compared("inputs", detail, verification.hash_differences(recorded, found))


def _matched_files(dossier: Dossier, root: Path) -> Iterator[str]:
    """None if the attached study is damaged, which the other steps report."""
    document = Document(STUDY_COPY, dossier.files.get(STUDY_COPY, b""))
    with suppress(InputError):
        study_file = StudyFile(parse_study(document), root, document)
        for source in (source for key in SOURCE_KEYS for source in getattr(study_file.study, key)):
            for pattern in source.paths:
                with suppress(InputError):
                    yield from find_files(root, [study_file.relative(pattern)])


def _recompute(dossier: Dossier, root: Path, jobs: int | None) -> list[Step]:
    with tempfile.TemporaryDirectory(prefix="tropocert-") as scratch:
        folder = Path(scratch) / "fresh"
        folder.mkdir()
        try:
            recompute(dossier.files, root, folder, jobs=jobs)
            fresh = read_dossier(folder)
            results = reproduction.check_results(dossier, fresh)
        except MachineError:
            raise
        except InputError as error:
            results = _stopped(dossier, error)
        if results.outcome != "agrees":
            return [results, Step("rendering", "not_checked", "there are no confirmed results to render")]
        return [results, _render_again(dossier, fresh)]


def _stopped(dossier: Dossier, error: InputError) -> Step:
    with suppress(InputError):
        if wanted := other_methods(dossier.manifest, dossier.json("results.json")):
            return reproduction.unconfirmed("this installation cannot run the study", wanted, [str(error)])
    return Step.compared("recomputation", "the attached study, run again", [f"it stopped: {error}"])


def _render_again(dossier: Dossier, fresh: Dossier) -> Step:
    seal = read_seal(dossier.files.get(SEAL, b""))
    if seal and seal["templates"]:
        names = ", ".join(seal["templates"])
        return Step("rendering", "not_checked", f"the issuer's own templates ({names}) can show anything")
    # Each release words its pages anew. But a claim that pages are older than their results excuses nothing.
    release = reproduction.renderer(dossier).get("tropocert", __version__)
    computed_by = dossier.manifest["software"].get("tropocert")
    if release != __version__ and release_order(release) >= release_order(computed_by):
        reason = f"the dossier says that tropocert {release} wrote its pages; install that to compare them"
        return Step("rendering", "not_checked", reason)
    try:
        require_pango()
    except InputError as error:
        return Step("rendering", "not_checked", str(error))
    same_plots = not reproduction.plots_excused(dossier, fresh)
    # The pages print the issuer's versions, hashes and last digits, which the steps above have judged.
    for name in fresh.files.keys() & dossier.files.keys():
        (fresh.path / name).write_bytes(dossier.files[name])
    try:
        render(fresh.path)
    except InputError as error:
        return Step.compared("rendering", "the recomputed results, with the dossier's manifest", [str(error)])
    return reproduction.check_rendering(dossier, read_dossier(fresh.path / "dossier.pdf"), same_plots)
