"""Files that no reader takes, known well enough to say what they are and what to give instead."""

from __future__ import annotations

import re

from tropocert.errors import InputError
from tropocert.formats.base import Document

_LEAVE_OUT = "Leave it out of the source's `paths`."
_PROCESS = "Give the delays that a PPP program estimates from it."
_OROGRAPHY = ("the heights of a VMF grid", "Name it as the `orography` of the grid's source.")
#: By their first bytes: (what it is, the cure).
_BINARY = {
    b"version https://git-lfs": ("a Git LFS pointer, not the data", "Run `git lfs pull`."),
    b"\xd0\xcf\x11\xe0": ("an xls workbook, or one with a password", "Save it as xlsx or CSV."),
    b"%PDF": ("a PDF document", _LEAVE_OUT),
    b"7z\xbc\xaf": ("a 7z archive", "Unpack it, or pack it as zip or tar.gz."),
    b"Rar!\x1a": ("a RAR archive", "Unpack it, or pack it as zip or tar.gz."),
    b"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "Unpack it, or compress it with gzip."),
    b"GRIB": ("a GRIB file", "Request ERA5 as NetCDF."),
}
#: By their first lines.
_TEXT = {
    r"% *lat +lon +p:a0": ("a GPT grid, not data", "Name it under [grids] in the study file."),
    r"(?ms).*^\[\[reference\]\]": ("a study file, not data", "Give it to `tropocert run`."),
    r"coefficient,n,m,cos_A0,": (
        "the table of VMF3 coefficients, not data",
        "Name it under [grids] in the study file.",
    ),
    r" *90\.00 +-90\.00(?: +[\d.]+){4} *\n(?: +-?\d+){10}": _OROGRAPHY,
    r".{20}O.*RINEX VERSION|.*CRINEX VERS": ("a RINEX file of observations, not of delays", _PROCESS),
    r".*(?:RINEX VERSION / TYPE|IONEX VERSION|ANTEX VERSION)|#[a-d][PV]\d{4} |%=BIA": (
        "a file of orbits, clocks, biases, antennas or the ionosphere",
        _LEAVE_OUT,
    ),
    r"% program +: +(?:RTK|rtk|rnx2rtkp)": (
        "RTKLIB's file of positions, which has no delay",
        "Give the .stat file of the same run instead, and leave this one out.",
    ),
    r"\w{4} {56}STATION *\n": (
        "a file of PRIDE PPP-AR that holds neither delays nor a static position",
        "Give only its ztd_ and pos_ files.",
    ),
    r"(?ms).*^ATM_ZEN X ": ("GAMIT's o-file", "Run sh_metutil on it, and give the met_ files."),
}
#: The points of VMF3's grids at 5° and at 1°.
_GRID_POINTS = (36 * 72, 180 * 360)


def refuse_binary(document: Document) -> None:
    for mark, (what, cure) in _BINARY.items():
        if document.data.startswith(mark):
            raise InputError(f"this is {what}", document.name, cure=cure)


def refuse_text(document: Document, head: str) -> None:
    found = next((answer for pattern, answer in _TEXT.items() if re.match(pattern, head)), None)
    if re.match(r"(?: *-?\d+\.\d+ *\n){100}", head) and len(document.data.split()) in _GRID_POINTS:
        found = _OROGRAPHY
    if found:
        raise InputError(f"this is {found[0]}", document.name, cure=found[1])
