"""The steps of verifying a dossier. Each says what it compared, and what it could not."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Literal

from tropocert.evidence.attachments import INPUT_LIST, MANIFEST, NEVER_ATTACHED
from tropocert.evidence.dossier import Dossier, open_pdf
from tropocert.evidence.manifest import dossier_id
from tropocert.evidence.page_text import page_texts
from tropocert.evidence.seal import SEAL, alternatives_digest, page_digests, read_seal
from tropocert.text import counted

_FROM_DATA = {"inputs", "recomputation", "rendering"}


@dataclass(frozen=True)
class Step:
    name: str
    outcome: Literal["agrees", "differs", "not_checked"]
    #: What was compared, or why nothing was.
    detail: str
    differences: tuple[str, ...] = ()
    #: What came out otherwise in a step that was not checked, where other software may be the cause.
    unconfirmed: tuple[str, ...] = ()

    @classmethod
    def compared(cls, name: str, detail: str, differences: Iterable[str]) -> Step:
        found = tuple(dict.fromkeys(differences))
        return cls(name, "differs" if found else "agrees", detail, found)


@dataclass(frozen=True)
class Verification:
    dossier_id: str
    #: The dossier's own verdict on its bounds, which verification neither improves nor worsens.
    verdict: str
    simulated: bool
    steps: tuple[Step, ...]

    @property
    def ok(self) -> bool:
        """Nothing that was checked differs. See `steps` for what was not checked."""
        return all(step.outcome != "differs" for step in self.steps)

    @property
    def complete(self) -> bool:
        """Nothing differs, and the inputs, the results and the pages were all confirmed from the data."""
        return self.ok and {step.name for step in self.steps if step.outcome == "agrees"} >= _FROM_DATA


def hash_files(root: Path, names: Iterable[str]) -> dict[str, str]:
    """Leaves out what is not a readable file."""
    found = {}
    for name in names:
        with suppress(OSError, ValueError):
            if (root / name).is_file():
                with (root / name).open("rb") as file:
                    found[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return found


def hash_differences(recorded: Mapping[str, str], found: Mapping[str, str]) -> list[str]:
    def how(name: str) -> str:
        return "is missing" if name not in found else "has changed" if name in recorded else "is not listed"

    return [
        f"{name}: {how(name)}"
        for name in sorted({*recorded, *found})
        if recorded.get(name) != found.get(name)
    ]


def check_attachments(dossier: Dossier) -> Step:
    found = {name: hashlib.sha256(data).hexdigest() for name, data in dossier.files.items() if name != SEAL}
    apart = (*NEVER_ATTACHED, MANIFEST, INPUT_LIST)
    listed, held = (
        {name: digest for name, digest in hashes.items() if name not in apart}
        for hashes in (dossier.manifest["outputs"], found)
    )
    differences = hash_differences(listed, held)
    if seal := read_seal(dossier.files.get(SEAL, b"")):
        differences += hash_differences(seal["attachments"], found)
    if INPUT_LIST in found and dossier.input_hashes is None:
        differences.append(f"{INPUT_LIST}: has changed")
    detail = f"{counted(len(found), 'attached file')} against the hashes in the manifest and the seal"
    return Step.compared("attachments", detail, differences)


def check_pages(dossier: Dossier) -> Step:
    seal = read_seal(dossier.files.get(SEAL, b""))
    if seal is None:
        return Step.compared("pages", "the pages against the seal", [f"{SEAL}: is missing or damaged"])
    with open_pdf(dossier.path) as pdf:
        found, spoken = page_digests(pdf), alternatives_digest(pdf)
    differences = [
        f"page {number}: {'is missing' if now is None else 'has changed' if was else 'was added'}"
        for number, (was, now) in enumerate(zip_longest(seal["pages"], found), 1)
        if was != now
    ]
    if seal["alternatives"] not in (None, spoken):
        differences.append("the text alternatives of its figures have changed")
    return Step.compared(
        "pages", f"{counted(len(found), 'page')} against the digests in the seal", differences
    )


def check_identifier(dossier: Dossier) -> Step:
    """The identifier hashes the manifest, so one known from elsewhere vouches for the attached results."""
    stated, due = str(dossier.manifest.get("dossier_id")), dossier_id(dossier.manifest)
    differences = [] if stated == due else [f"{MANIFEST}: says {stated}, but hashes to {due}"]
    with open_pdf(dossier.path) as pdf:
        pages = enumerate(page_texts(pdf), 1)
        lacking = [number for number, runs in pages if stated not in "".join(runs)]
    if lacking:
        differences.append(
            f"{stated} is missing from {counted(len(lacking), 'page')}, first page {lacking[0]}"
        )
    return Step.compared(
        "identifier", "against the manifest's hash, and as printed on each page", differences
    )


def check_folder(dossier: Dossier) -> Step:
    """The files beside the PDF are the ones that programs read, bounds.json above all."""
    recorded = {**dossier.manifest["outputs"], MANIFEST: hashlib.sha256(dossier.files[MANIFEST]).hexdigest()}
    detail = f"{counted(len(recorded), 'file')} beside the PDF against its manifest, but not dossier.html"
    return Step.compared(
        "folder", detail, hash_differences(recorded, hash_files(dossier.path.parent, recorded))
    )
