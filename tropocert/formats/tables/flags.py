"""A producer's mark on poor samples, where a table leaves no doubt which samples those are."""

from __future__ import annotations

import re

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.columns import Column
from tropocert.formats.tables.names import squeezed
from tropocert.formats.tables.numbers import is_blank

_YES, _NO = {"1", "true", "yes", "y"}, {"0", "00", "false", "no", "n"}
_GOOD = {"good", "ok", "pass", "passed", "valid", "accepted"}
_POOR = {
    "bad",
    "poor",
    "suspect",
    "fail",
    "failed",
    "invalid",
    "rejected",
    "outlier",
    "doubtful",
    "questionable",
}
#: Headings, and their words for a poor sample and for a sound one. Under 'flag', a 1 may be either.
_MEANINGS = (
    (re.compile(r"(?:ztd)?(?:is)?(?:flagged|outlier|bad|poor|suspect|rejected|invalid)(?:flag)?"), _YES, _NO),
    (re.compile(r"(?:ztd)?(?:is)?(?:valid|good|ok|usable)"), _NO, _YES),
    (re.compile(r"(?:ztd)?(?:(?:qc|quality|q)(?:flag|status)?|flag|status)"), _POOR, _GOOD),
)
A_FLAG = re.compile(
    r"flag|qual|qc|status|valid|outlier|^(?:is)?(?:bad|good|ok|poor|suspect|rejected|usable)$"
)


def flags(body: Body) -> Floats | None:
    """1 for a poor sample and 0 for any other. None if no column is certain to say so."""
    if "flagged" in body.header.named and "flagged" in body.columns:
        cells = body.texts("flagged")
        sound = [is_blank(cell) or squeezed(cell) in _NO | _GOOD for cell in cells.texts]
        return cells.spread(1 - np.array(sound, float))
    for at, heading in enumerate(body.header.cells if len(body.header.views) == 1 else ()):
        for pattern, poor, sound_words in _MEANINGS:
            if pattern.fullmatch(squeezed(heading)):
                cells = body.block.columns[at].distinct()
                words = ["" if is_blank(cell) else squeezed(cell.removesuffix(".0")) for cell in cells.texts]
                if set(words) - {""} <= poor | sound_words and not any("-" in c for c in cells.texts):
                    body.columns["flagged"], body.used["flagged"] = Column(at, heading), ""
                    return cells.spread(np.array([word in poor for word in words], float))
    return None
