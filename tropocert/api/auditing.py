"""The auditor's functions: verify or sign one dossier, and compare two."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.errors import InputError
from tropocert.evidence import signing, verification
from tropocert.evidence.attachments import INPUT_LIST, MANIFEST
from tropocert.evidence.differences import Comparison, compare
from tropocert.evidence.dossier import Dossier, read_dossier
from tropocert.evidence.seal import SEAL, read_seal
from tropocert.evidence.verification import Step, Verification
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.study.study_file import StudyFile

_WITH_DATA = {
    "inputs": "the input files were not hashed",
    "recomputation": "the results were not recomputed",
    "rendering": "the pages were not compared with the results",
}


def verify(
    dossier: str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | None = None,
    trust: Sequence[str | os.PathLike[str]] = (),
    jobs: int | None = None,
) -> Verification:
    """Checks a dossier.pdf against its own hashes and signature and, given `data`, against a fresh analysis.

    `dossier` may be an output folder, whose other files are then checked too. `data` is the folder that the
    study's paths start from. `trust` holds certificates, one of which must then vouch for a signature.
    A difference is a result and raises nothing; an unreadable dossier is an InputError.
    """
    given = read_dossier(_pdf_in(dossier))
    if data is not None and not Path(data).is_dir():
        raise InputError("is not a folder", str(data), cure="Give the folder that holds the study file.")
    steps = [verification.check_attachments(given), verification.check_pages(given)]
    if Path(dossier).is_dir():
        steps.append(verification.check_folder(given))
    steps += signing.check_signatures(given.path, [Path(certificate) for certificate in trust])
    if data is None:
        steps += [Step(name, "not_checked", f"{text}; give --data DIR") for name, text in _WITH_DATA.items()]
    else:
        root = Path(data).resolve()
        steps += [_check_inputs(given, root), *_recompute(given, root, jobs)]
    results = {}
    with suppress(InputError):
        results = given.json("results.json")
    identifier = str(given.manifest.get("dossier_id"))
    return Verification(identifier, str(results.get("verdict")), bool(results.get("simulated")), tuple(steps))


def diff(old: str | os.PathLike[str], new: str | os.PathLike[str]) -> Comparison:
    """What changed between two dossiers, each a PDF or an output folder."""
    return compare(read_dossier(Path(old)), read_dossier(Path(new)))


def sign(
    dossier: str | os.PathLike[str], key: str | os.PathLike[str], *, passphrase: str | None = None
) -> None:
    """Adds a PAdES signature to a dossier.pdf, in place, with a PKCS#12 `key`. An altered one is refused."""
    path = _pdf_in(dossier)
    if differences := [line for step in verify(path).steps for line in step.differences]:
        raise InputError.listing(f"{path} has been altered, so it was not signed", differences)
    signing.sign(path, Path(key), passphrase)


def _pdf_in(dossier: str | os.PathLike[str]) -> Path:
    return Path(dossier, "dossier.pdf") if Path(dossier).is_dir() else Path(dossier)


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
    # A file that could not be read when the dossier was made is listed with a hash of zeros.
    recorded = {name: digest for name, digest in recorded.items() if digest.strip("0") or name in found}
    detail = f"{counted(len(recorded), 'file')} hashed again, and the study's paths searched for others"
    return Step.compared("inputs", detail, verification.hash_differences(recorded, found))


def _matched_files(dossier: Dossier, root: Path) -> Iterator[str]:
    from tropocert.study.discovery import find_files
    from tropocert.study.settings.study import SOURCE_KEYS

    if study_file := _attached_study(dossier, root):
        for source in (source for key in SOURCE_KEYS for source in getattr(study_file.study, key)):
            for pattern in source.paths:
                with suppress(InputError):
                    yield from find_files(root, [study_file.relative(pattern)])


def _attached_study(dossier: Dossier, root: Path) -> StudyFile | None:
    """None if it is damaged, which the other steps report."""
    from tropocert.formats.base import Document
    from tropocert.study.study_file import StudyFile, parse_study

    document = Document("study.toml", dossier.files.get("study.toml", b""))
    with suppress(InputError):
        return StudyFile(parse_study(document), root, document)
    return None


def _recompute(dossier: Dossier, root: Path, jobs: int | None) -> list[Step]:
    from tropocert.api.running import recompute

    with tempfile.TemporaryDirectory(prefix="tropocert-") as scratch:
        folder = Path(scratch) / "fresh"
        folder.mkdir()
        try:
            recompute(dossier.files, root, folder, jobs=jobs)
            results = verification.check_results(dossier, read_dossier(folder))
        except InputError as error:
            failure = Step.compared(
                "recomputation", "the attached study, run again", [f"it stopped: {error}"]
            )
            return [failure, Step("rendering", "not_checked", "there are no recomputed results to render")]
        return [results, _render_again(dossier, folder)]


def _render_again(dossier: Dossier, folder: Path) -> Step:
    from tropocert.report.render import render

    seal = read_seal(dossier.files.get(SEAL, b""))
    if seal and seal["templates"]:
        names = ", ".join(seal["templates"])
        return Step("rendering", "not_checked", f"the issuer's own templates ({names}) can show anything")
    # The pages print the issuer's software versions and hashes, which the steps above have already judged.
    (folder / MANIFEST).write_bytes(dossier.files[MANIFEST])
    try:
        render(folder)
    except InputError as error:
        return Step("rendering", "not_checked", f"the recomputed results could not be rendered: {error}")
    return verification.check_rendering(dossier, read_dossier(folder / "dossier.pdf"))
