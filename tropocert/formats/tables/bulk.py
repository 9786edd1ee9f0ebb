"""Hands a stretch of regular rows to pyarrow, which parses them many times faster than Python can.

Whatever is not plainly regular is declined, and is then read row by row. A test holds the two to one result.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from tropocert.formats.tables.cells import Cells, Kind
from tropocert.formats.tables.grid import SPACES

_TEXT = pa.dictionary(pa.int32(), pa.string())
_TYPES: dict[Kind, Any] = {
    "text": _TEXT,
    ".": pa.float64(),
    ",": pa.float64(),
    "time": pa.timestamp("us"),
    "utc": pa.timestamp("us", "UTC"),
}
_BLANKS = ["", "NA", "N/A", "NaN", "nan", "NaT", "null", "NULL", "None", "#N/A"]
_COMMENT = re.compile(rb"(?m)^[ \"]*(?:[#%]|//)")
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def parse(stretch: bytes, delimiter: str, kinds: Sequence[Kind], lines: int) -> list[Cells] | None:
    """A column for each of `kinds`, with a row for each line, or None."""
    quoted = b'"' in stretch
    if (quoted and (delimiter == SPACES or b' "' in stretch)) or _has_comment(stretch):
        return None
    if delimiter == SPACES:
        if b"(" in stretch or b"[" in stretch or not stretch.isascii():
            return None
        stretch = _single_spaced(stretch)
    names = [str(at) for at in range(len(kinds))]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(stretch),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(stretch) + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char='"' if quoted else False),
            pyarrow.csv.ConvertOptions(
                column_types={name: _TYPES[kind] for name, kind in zip(names, kinds, strict=True)},
                null_values=_BLANKS,
                check_utf8=False,  # it is ASCII, or has been decoded
                decimal_point="," if "," in kinds else ".",
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines or table.column(0).num_chunks != 1:
        return None
    return [cells_of(column.chunk(0), "," if "," in kinds else ".") for column in table.columns]


def cells_of(array: Any, decimal: Kind = ".") -> Cells:
    kind = array.type
    if pa.types.is_date(kind):
        return cells_of(array.cast(pa.timestamp("s")))
    if pa.types.is_timestamp(kind):
        seconds = _values(array, np.int64)
        seconds /= _PER_SECOND[kind.unit]
        return Cells.of_values(np.floor(seconds + 0.5, out=seconds), "utc" if kind.tz else "time")
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        array = array if kind == pa.float64() else array.cast(pa.float64(), safe=False)
        return Cells.of_values(_values(array, np.float64), decimal)
    if pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return Cells.of_runs(["(not a value)"], [len(array)])
    if kind != _TEXT or array.null_count:
        array = array.cast(pa.string()).fill_null("").dictionary_encode()
    texts = [text.strip() for text in array.dictionary.to_pylist()]
    return Cells(texts, _view(array.indices, np.int32).astype(np.int16 if len(texts) < 2**15 else np.int32))


def _view(array: Any, dtype: type[np.number]) -> NDArray[Any]:
    """Straight from the buffer, since `to_numpy` would import pandas."""
    return np.frombuffer(array.buffers()[1] or b"", dtype)[array.offset : array.offset + len(array)]


def _values(array: Any, dtype: type[np.number]) -> NDArray[np.float64]:
    values = _view(array, dtype).astype(float)
    if array.null_count:
        valid = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
        values[valid[array.offset : array.offset + len(array)] == 0] = np.nan
    return values


def _has_comment(stretch: bytes) -> bool:
    suspect = b"#" in stretch or b"%" in stretch or (b"/" in stretch and b"//" in stretch)
    return suspect and bool(_COMMENT.search(stretch))


def _single_spaced(stretch: bytes) -> bytes:
    text = np.frombuffer(stretch.replace(b"\t", b" ").replace(b"\r", b""), np.uint8)
    space = text == ord(" ")
    after_gap = np.concatenate([[True], space[:-1] | (text[:-1] == ord("\n"))])
    return bytes(text[~(space & after_gap)]).replace(b" \n", b"\n")
