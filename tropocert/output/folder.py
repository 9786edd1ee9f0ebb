"""The output folder. It appears whole or not at all, and only our own files are ever replaced."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tropocert.errors import InputError
from tropocert.evidence.attachments import INPUT_LIST, MANIFEST
from tropocert.output.exchange import move_files, swap_folders
from tropocert.study.discovery import OUTPUT_MARKER
from tropocert.times import DAY_S

_DRAFT = ".tropocert-draft-"
_ALWAYS_WRITTEN = ("results.json", "bounds.json", MANIFEST, INPUT_LIST)
RENDERED = ("dossier.pdf", "dossier.html")
#: People edit these where they lie, and an edited one is theirs.
_EDITABLE = ("study.toml", "decisions", "review", "example/")
_ELSEWHERE = "Move it, or name another folder with --out."


@contextmanager
def publishing(out: Path, inputs: Iterable[Path] = (), keep_old: bool = False) -> Iterator[Path]:
    """Gives an empty folder to fill, whose files replace the previous output once the block succeeds.

    `inputs` are files that the run reads, which must survive it. With `keep_old`, the previous output's other
    files stay part of it.
    """
    target, draft = out.resolve(), None
    try:
        _refuse_early(out, {path.resolve() for path in inputs})
        draft = _new_draft(target)
        yield draft
        _install(draft, target, out, keep_old)
    except OSError as error:
        cause = f"cannot write the output ({error.strerror or error})"
        raise InputError(cause, str(out), cure="Any previous output is unchanged.") from None
    finally:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)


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


def _new_draft(target: Path) -> Path:
    """Beside the output if the two can trade places, and otherwise inside it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    movable = not (target.is_mount() or Path.cwd().is_relative_to(target)) and os.access(
        target.parent, os.W_OK
    )
    home = target.parent if movable or not target.exists() else target
    for left_by_a_kill in home.glob(_DRAFT + "[0-9a-f]" * 12):
        with suppress(OSError):
            if time.time() - left_by_a_kill.stat().st_mtime > 7 * DAY_S:
                shutil.rmtree(left_by_a_kill)
    draft = home / f"{_DRAFT}{uuid.uuid4().hex[:12]}"
    draft.mkdir()
    return draft


def _install(draft: Path, target: Path, out: Path, keep_old: bool) -> None:
    ours = _our_files(target)
    new = {path.relative_to(draft).as_posix(): sha256_of(path) for path in draft.rglob("*") if path.is_file()}
    for name in [name for name in new if name not in ours and os.path.lexists(target / name)]:
        if not (target / name).is_file() or sha256_of(target / name) != new.pop(name):
            raise _not_ours(out / name)
        (draft / name).unlink()  # the user's own copy stands for it, and stays theirs
    stale = set() if keep_old else ours.keys() - new.keys()
    listed = {name: digest for name, digest in (ours | new).items() if name not in stale}
    (draft / OUTPUT_MARKER).write_text(json.dumps(listed, indent=0, sort_keys=True), "utf-8")
    if draft.parent == target or not swap_folders(
        draft, target, {*ours.keys() & {*new, *stale}, OUTPUT_MARKER}
    ):
        move_files(draft, target, [OUTPUT_MARKER, *new], stale)
