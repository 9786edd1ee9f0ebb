"""The output folder. It appears whole or not at all, and only our own files are ever replaced."""

from __future__ import annotations

import hashlib
import json
import logging
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from tropocert.errors import InputError
from tropocert.evidence.attachments import INPUT_LIST, MANIFEST
from tropocert.output import superseded
from tropocert.output.exchange import move_files, swap_folders
from tropocert.output.superseded import PDF
from tropocert.runtime.held import held_folder, in_use
from tropocert.study.discovery import OUTPUT_MARKER
from tropocert.text import printable

_DRAFT = ".tropocert-draft-"
_ALWAYS_WRITTEN = ("results.json", "bounds.json", MANIFEST, INPUT_LIST)
RENDERED = (PDF, "dossier.html")
_REVIEWS = "review"
#: People edit these where they lie, and an edited one is theirs.
_EDITABLE = ("study.toml", "decisions", _REVIEWS, "example/")
_ELSEWHERE = "Move it, or name another folder with --out."


@contextmanager
def publishing(out: Path, inputs: Iterable[Path] = (), keep_old: bool = False) -> Iterator[Path]:
    """Gives an empty folder to fill, whose files replace the previous output once the block succeeds.

    `inputs` are files that the run reads, which must survive it. With `keep_old`, the previous output's other
    files stay part of it. A dossier that is signed or not replaced is kept aside; the log says where.
    """
    target = out.resolve()
    try:
        _refuse_early(out, {path.resolve() for path in inputs})
        with held_folder(_home_for_draft(target), _DRAFT) as draft:
            yield draft
            notes = _install(draft, target, out, keep_old)
    except OSError as error:
        cause = f"cannot write the output ({error.strerror or error})"
        raise InputError(cause, str(out), cure="Any previous output is unchanged.") from None
    for note in notes:
        logging.getLogger("tropocert").warning("note: %s", printable(note))


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _refuse_early(out: Path, inputs: set[Path]) -> None:
    """Before the analysis rather than after it."""
    if out.exists() and not out.is_dir():
        raise InputError("is a file, where a folder is needed", str(out), cure="Name a folder with --out.")
    ours = _our_files(out)
    for name in ours:
        if (out / name).resolve() in inputs:
            cause = "is an input of this run, and part of the output that the run would replace"
            raise InputError(cause, str(out / name), cure="Name another folder with --out.")
    for name in (*_ALWAYS_WRITTEN, *RENDERED):
        if name not in ours and os.path.lexists(out / name):
            raise _not_ours(out / name)


def _not_ours(path: Path) -> InputError:
    return InputError(
        "was edited, or not written by tropocert, and would be overwritten", str(path), cure=_ELSEWHERE
    )


def _our_files(out: Path) -> dict[str, str]:
    """By name, with the hashes that they were written with."""
    recorded: dict[str, str] = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        if (out / OUTPUT_MARKER).exists():
            recorded = dict(json.loads((out / OUTPUT_MARKER).read_bytes()))
        elif "dossier_id" in (
            manifest := json.loads((out / MANIFEST).read_bytes())
        ):  # copied without dot files
            recorded = dict.fromkeys((*_ALWAYS_WRITTEN, *RENDERED), "") | manifest["outputs"]
            recorded |= {f"figures/{path.name}": "" for path in out.glob("figures/*.svg")}
    return {
        name: digest
        for name, digest in recorded.items()
        if (out / name).is_file() and (out / name).resolve() == out.resolve() / name
        if not name.startswith(_EDITABLE) or sha256_of(out / name) == digest
    }


def _home_for_draft(target: Path) -> Path:
    """Beside the output if the two can trade places, and otherwise inside it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    for home in (target, target.parent):
        in_use(home, _DRAFT)  # clears what a killed run left
    fixed = target.is_mount() or Path.cwd().is_relative_to(target) or not os.access(target.parent, os.W_OK)
    return target if fixed and target.exists() else target.parent


def _install(draft: Path, target: Path, out: Path, keep_old: bool) -> list[str]:
    """Returns what the user must be told of their files."""
    ours, notes = _our_files(target), []
    new = {path.relative_to(draft).as_posix(): sha256_of(path) for path in draft.rglob("*") if path.is_file()}
    for name in [name for name in new if name not in ours and os.path.lexists(target / name)]:
        digest = new.pop(name)
        if (target / name).is_file() and sha256_of(target / name) == digest:
            (draft / name).unlink()  # the user's own copy stands for it, and stays theirs
        elif name.startswith(_REVIEWS):
            other = _free_name(target, name, ours)
            (draft / name).rename(draft / other)
            new[other] = digest
            notes.append(f"{out / name} is yours, and was left alone. This run's list is {out / other}")
        else:
            raise _not_ours(out / name)
    stale = set() if keep_old else ours.keys() - new.keys()
    going, kept = ours.keys() & {*new, *stale}, []
    if PDF in going:
        changed = ours[PDF] not in ("", sha256_of(target / PDF))
        if reason := superseded.reason_to_keep(target / PDF, changed, PDF in new):
            kept = superseded.keep(target, draft, going)
            notes.append(f"the previous {out / PDF} {reason}, so it was moved to {out / kept[0]}")
    # What was kept is not listed, so that no later run takes it for its own.
    listed = {name: digest for name, digest in (ours | new).items() if name not in stale}
    (draft / OUTPUT_MARKER).write_text(json.dumps(listed, indent=0, sort_keys=True), "utf-8")
    if draft.parent == target or not swap_folders(draft, target, {*going, OUTPUT_MARKER}):
        move_files(draft, target, [*kept, OUTPUT_MARKER, *new], stale)
    return notes


def _free_name(target: Path, name: str, ours: Collection[str]) -> str:
    names = (f"{Path(name).stem}-{number}{Path(name).suffix}" for number in count(2))
    return next(one for one in names if one in ours or not os.path.lexists(target / one))
