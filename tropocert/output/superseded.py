"""Keeps the dossier that a new output would otherwise destroy."""

from __future__ import annotations

import json
import os
import re
import shutil
from collections.abc import Collection
from contextlib import suppress
from itertools import count
from pathlib import Path

from tropocert.evidence.attachments import INPUT_LIST, MANIFEST

FOLDER = "superseded"
PDF = "dossier.pdf"


def reason_to_keep(pdf: Path, changed: bool, replaced: bool) -> str | None:
    """Only a dossier just as we wrote it may go, and only for a new one."""
    if b"/ByteRange" in pdf.read_bytes():  # no signature can do without it, nor compress it
        return "is signed"
    if changed:
        return "was changed after it was written"
    return None if replaced else "belongs to the earlier results"


def keep(target: Path, draft: Path, going: Collection[str]) -> list[str]:
    """Copies the PDF into `draft`, then the page and the list of inputs that go with it."""
    stem = "dossier"
    with suppress(OSError, ValueError, KeyError, TypeError):
        stem = re.sub(r"[^\w-]", "", json.loads((target / MANIFEST).read_bytes())["dossier_id"])[:40] or stem
    places = (f"{FOLDER}/{stem}" + (f"-{number}" if number > 1 else "") for number in count(1))
    place = next(place for place in places if not os.path.lexists(target / place))
    (draft / place).mkdir(parents=True)
    names = [name for name in (PDF, "dossier.html", INPUT_LIST) if name in going]
    for name in names:
        shutil.copyfile(target / name, draft / place / name)
    return [f"{place}/{name}" for name in names]
