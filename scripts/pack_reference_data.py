"""Packs the grids in reference_data/ from their public sources, which reference_data/SOURCES.md names.

Usage: python scripts/pack_reference_data.py FOLDER

FOLDER holds gpt_1wA.pickle, egm96_15.gtx and land-110m.json. Each must have its known SHA-256.
"""

from __future__ import annotations

import hashlib
import io
import json
import pickle
import struct
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tropocert.models.packing import pack

TARGET = Path(__file__).resolve().parents[1] / "tropocert/reference_data"
SHA256 = {
    "gpt_1wA.pickle": "7505b9a580aa4493f2c348e6b4fcaa03d3cf3b9334e110e502f64fb64b53b7dd",
    "egm96_15.gtx": "c02a6eb70a7a78efebe5adf3ade626eb75390e170bb8b3f36136a2c28f5326a0",
    "land-110m.json": "ead5f68119c49a9250902e7da303bcb209341bbb8fefe7369a439b48b704658a",
}
GTX_HEADER = struct.Struct(">4d2i")
MOST_DECIMALS = 8
DATE_LINE_DEG = 179.99

Arrays = dict[str, NDArray[Any]]


def checked(folder: Path, name: str) -> bytes:
    """A pickle can run code, so nothing is opened before its hash is known to be right."""
    data = (folder / name).read_bytes()
    if hashlib.sha256(data).hexdigest() != SHA256[name]:
        sys.exit(f"{name} is not the file that reference_data/SOURCES.md describes")
    return data


def exact_divisor(column: NDArray[np.float64]) -> float:
    """The power of ten that makes every value whole, so that no printed digit is lost."""
    for decimals in range(MOST_DECIMALS + 1):
        if np.allclose(np.rint(column * 10.0**decimals) / 10.0**decimals, column, rtol=1e-14, atol=0):
            return float(10**decimals)
    sys.exit("a column of the GPT2w grid cannot be packed without loss")


def gpt2w(data: bytes) -> Arrays:
    """The pickle holds the grid file's columns in their own order, already in SI units."""
    columns = np.hstack(pickle.loads(data)).T.reshape(-1, 180, 360)
    divisors = np.array([exact_divisor(column) for column in columns])
    return {"packed": pack(np.rint(columns * divisors[:, None, None])), "divisors": divisors}


def egm96(data: bytes) -> Arrays:
    """Centimetres, with rows from 90°S and columns from 180°W."""
    *_, rows, columns = GTX_HEADER.unpack_from(data)
    undulation_m = np.frombuffer(data, ">f4", offset=GTX_HEADER.size).reshape(rows, columns)
    return {"packed": pack(np.rint(undulation_m.astype(np.float64) * 100))}


def coastlines(data: bytes) -> Arrays:
    """TopoJSON arcs, lifting the pen wherever one crosses the date line or runs along it."""
    topology = json.loads(data)
    transform = topology["transform"]
    lines = []
    for arc in topology["arcs"]:
        points = np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"]
        on_edge = np.abs(points[:, 0]) > DATE_LINE_DEG
        lifted = (np.abs(np.diff(points[:, 0])) > 180) | (on_edge[1:] & on_edge[:-1])
        for line in np.split(points, np.flatnonzero(lifted) + 1):
            if len(line) > 1:
                lines += [line, np.full((1, 2), np.nan)]
    lon_deg, lat_deg = np.vstack(lines[:-1]).round(2).T
    return {"lon_deg": lon_deg, "lat_deg": lat_deg}


def save(name: str, arrays: Arrays) -> None:
    """As `numpy.savez_compressed`, but tighter and without the time of writing."""
    with zipfile.ZipFile(TARGET / name, "w") as archive:
        for key, array in arrays.items():
            member = io.BytesIO()
            np.save(member, np.ascontiguousarray(array))
            archive.writestr(zipfile.ZipInfo(f"{key}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED, 9)


def main(folder: Path) -> None:
    save("coastlines.npz", coastlines(checked(folder, "land-110m.json")))
    save("egm96_15min.npz", egm96(checked(folder, "egm96_15.gtx")))
    save("gpt2w_1deg.npz", gpt2w(checked(folder, "gpt_1wA.pickle")))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
