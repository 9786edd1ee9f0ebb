"""How the built-in grids are stored: whole numbers, differenced along longitude to compress well."""

from __future__ import annotations

from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

GEOID_FILE = "egm96_15min.npz"
GPT_FILE = "gpt2w_1deg.npz"
_BYTES = 3


def resource(name: str) -> Traversable:
    return files("tropocert.reference_data") / name


def load(name: str) -> dict[str, NDArray[Any]]:
    with resource(name).open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
        return dict(arrays)


def pack(whole_numbers: ArrayLike) -> NDArray[np.uint8]:
    """Steps along the last axis, with the sign in the lowest bit, as one plane for each of three bytes."""
    steps = np.diff(np.asarray(whole_numbers).astype(np.int64), prepend=0)
    unsigned = 2 * np.abs(steps) - (steps < 0)
    if unsigned.max() >> 8 * _BYTES:
        raise ValueError("a step between neighbouring cells does not fit in three bytes")
    return np.stack([(unsigned >> 8 * byte).astype(np.uint8) for byte in range(_BYTES)])


def unpack(planes: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The inverse of `pack`. The middle axes may be sliced first, to unpack only the latitudes in use."""
    unsigned = np.zeros(planes.shape[1:], np.int64)
    for byte, plane in enumerate(planes):
        unsigned |= plane.astype(np.int64) << 8 * byte
    return np.cumsum((unsigned >> 1) ^ -(unsigned & 1), axis=-1)
