"""The auditor's functions: verify or sign one dossier, and compare two."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.api.running import PathLike
from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.evidence.differences import Comparison
    from tropocert.evidence.verification import Verification

_WITH_DATA = {
    "inputs": "the input files were not hashed",
    "recomputation": "the results were not recomputed",
    "rendering": "the pages were not compared with the results",
}


def verify(
    dossier: PathLike,
    *,
    data: PathLike | None = None,
    trust: Sequence[PathLike] = (),
    jobs: int | None = None,
) -> Verification:
    """Checks a dossier.pdf against its own hashes and signature and, given `data`, against a fresh analysis.

    `dossier` may be an output folder, whose other files are then checked too. `data` is the folder that the
    study's paths start from. `trust` holds certificates, one of which must then vouch for a signature.
    A difference is a result and raises nothing; an unreadable dossier is an InputError.
    """
    from tropocert.evidence import signing, verification
    from tropocert.evidence.dossier import read_dossier
    from tropocert.evidence.verification import Step, Verification

    given = read_dossier(_pdf_in(dossier))
    if data is not None and not Path(data).is_dir():
        raise InputError("is not a folder", str(data), cure="Give the folder that holds the study file.")
    steps = [verification.check_attachments(given), verification.check_pages(given)]
    steps.append(verification.check_identifier(given))
    if Path(dossier).is_dir():
        steps.append(verification.check_folder(given))
    steps += signing.check_signatures(given.path, [Path(certificate) for certificate in trust])
    if data is None:
        steps += [Step(name, "not_checked", f"{text}; give --data DIR") for name, text in _WITH_DATA.items()]
    else:
        from tropocert.api.rechecking import recheck

        steps += recheck(given, Path(data).resolve(), jobs)
    results = {}
    with suppress(InputError):
        results = given.json("results.json")
    identifier = str(given.manifest.get("dossier_id"))
    return Verification(identifier, str(results.get("verdict")), bool(results.get("simulated")), tuple(steps))


def diff(old: PathLike, new: PathLike) -> Comparison:
    """What changed between two dossiers, each a PDF or an output folder."""
    from tropocert.evidence.differences import compare
    from tropocert.evidence.dossier import read_dossier

    return compare(read_dossier(Path(old)), read_dossier(Path(new)))


def sign(dossier: PathLike, key: PathLike, *, passphrase: str | None = None) -> None:
    """Adds a PAdES signature to a dossier.pdf, in place, with a PKCS#12 `key`. An altered one is refused."""
    from tropocert.evidence import signing

    path = _pdf_in(dossier)
    if differences := [line for step in verify(path).steps for line in step.differences]:
        raise InputError.listing(f"{path} has been altered, so it was not signed", differences)
    signing.sign(path, Path(key), passphrase)


def _pdf_in(dossier: PathLike) -> Path:
    return Path(dossier, "dossier.pdf") if Path(dossier).is_dir() else Path(dossier)
