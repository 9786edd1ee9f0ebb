"""Expands gzip, .Z, bzip2 and xz streams, without ever holding more than the caller allows."""

from __future__ import annotations

import bz2
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import ncompress
from isal import igzip, isal_zlib

from tropocert.errors import InputError

MB = 1_000_000
#: A stream that unpacks to more than this is measured first, so that refusing it takes no memory.
_LARGE_BYTES = 32 * MB
#: Tables of measurements shrink by a factor of 3 to 30.
_MAX_RATIO = 200
_GZIP, _GZIP_WBITS = b"\x1f\x8b", 31
#: What the libraries raise on damaged data.
DAMAGE: tuple[type[Exception], ...] = (
    *(OSError, EOFError, ValueError, OverflowError, NotImplementedError, RecursionError),
    *(
        zlib.error,
        cast("type[Exception]", isal_zlib.error),
        lzma.LZMAError,
        zipfile.BadZipFile,
        tarfile.TarError,
    ),
)


class _Sink:
    """Counts what is written, and keeps it while it is small."""

    def __init__(self, spend: Callable[[int], None], keep_bytes: float):
        self.spend, self.keep_bytes = spend, keep_bytes
        self.size = 0
        self.kept = io.BytesIO()

    def write(self, chunk: bytes) -> int:
        self.spend(len(chunk))
        self.size += len(chunk)
        if self.size <= self.keep_bytes:
            self.kept.write(chunk)
        return len(chunk)


def _copy(opener: Callable[[io.BytesIO], Any], source: io.BytesIO, sink: _Sink) -> None:
    with opener(source) as stream:
        while chunk := stream.read(MB):
            sink.write(chunk)


_STREAMS: dict[bytes, tuple[str, Callable[[io.BytesIO, _Sink], object]]] = {
    _GZIP: ("gzip", partial(_copy, igzip.open)),
    b"\x1f\x9d": (".Z", ncompress.decompress),
    b"\xfd7zXZ\0": ("xz", partial(_copy, lzma.open)),
    **{b"BZh%d1AY&SY" % level: ("bzip2", partial(_copy, bz2.open)) for level in range(1, 10)},
}
MARKS = tuple(_STREAMS)


def expanded(name: str, data: bytes, spend: Callable[[int], None]) -> bytes:
    """`data` starts with one of `MARKS`. `spend` is told of all bytes as they come, and raises to stop."""
    kind = "gzip"
    try:
        if data.startswith(_GZIP):
            stream = isal_zlib.decompressobj(_GZIP_WBITS)
            small = stream.decompress(data, MB)
            if stream.eof and not stream.unused_data:
                spend(len(small))
                return small
        kind, pump = next(entry for mark, entry in _STREAMS.items() if data.startswith(mark))
        pump(io.BytesIO(data), sink := _Sink(spend, _LARGE_BYTES))
        if sink.size > _LARGE_BYTES:
            check_ratio(sink.size, len(data), name)
            pump(io.BytesIO(data), sink := _Sink(lambda size: None, sink.size))
        return sink.kept.getvalue()
    except DAMAGE:
        raise damaged(f"{kind} data", name) from None


def check_ratio(size: int, packed_size: int, name: str | None) -> None:
    if size > max(_LARGE_BYTES, _MAX_RATIO * packed_size):
        cause = f"it unpacks to {size / MB:,.0f} MB, over {_MAX_RATIO} times its size, as no real data does"
        raise InputError(cause, name, cure="If it is genuine, unpack it first.")


def damaged(what: str, name: str) -> InputError:
    return InputError(f"the {what} is damaged or cut short", name, cure="Download it again.")
