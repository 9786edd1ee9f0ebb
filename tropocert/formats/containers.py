"""Files from disk, and the documents inside compressed files and archives.

Everything happens in memory: the paths that an archive names are only ever labels.
"""

from __future__ import annotations

import io
import os
import re
import stat
import tarfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats import compression
from tropocert.formats.base import Document, Limits
from tropocert.formats.compression import DAMAGE, MB, damaged

OnError = Callable[[InputError], object]

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR_BLOCK = 512
#: A single read stops at 2 GB, and joining several would take twice the memory.
_ONE_READ_BYTES = 1000 * MB
_OPEN_AT_ONCE = 64
_OPEN_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)
_COMPANION = re.compile(r"(?i)(?:^|/)(?:__MACOSX/|(?:\.[^/.]|readme|licen[cs]e|md5sums|sha\d*sums)[^/]*$)")


class _OverLimit(InputError):
    """Ends the whole file, where other errors end one member."""


def _over(cause: str, name: str, setting: str) -> _OverLimit:
    return _OverLimit(
        cause, name, cure=f"If it is genuine, raise `max_{setting}` under [inputs] in the study file."
    )


def read_bytes(path: Path | str, name: str, limits: Limits) -> bytes:
    """A regular file's bytes. `name` is what messages call it."""
    (data,) = read_files([(path, name)], limits)
    if isinstance(data, InputError):
        raise data
    return data


def read_files(files: Sequence[tuple[Path | str, str]], limits: Limits) -> list[bytes | InputError]:
    """The same for each (path, name). The disk is asked for many at once, which is several times faster."""
    read: list[bytes | InputError] = []
    for start in range(0, len(files), _OPEN_AT_ONCE):
        some, opened = files[start : start + _OPEN_AT_ONCE], []
        try:
            for path, name in some:
                opened.append(_opened(path, name))
            for one, (_, name) in zip(opened, some, strict=True):
                read.append(one if isinstance(one, InputError) else _content(one, name, limits))
        finally:
            for one in opened:
                if isinstance(one, int):
                    os.close(one)
    return read


def _opened(path: Path | str, name: str) -> int | InputError:
    try:
        descriptor = os.open(path, _OPEN_FLAGS)
    except FileNotFoundError:
        return InputError("there is no such file", name, cure="Check the path.")
    except (OSError, ValueError) as error:
        return _unreadable(error, name)
    try:  # noqa: SIM105  (a context manager would cost as much as the call)
        os.posix_fadvise(descriptor, 0, MB, os.POSIX_FADV_WILLNEED)
    except (AttributeError, OSError):
        pass
    return descriptor


def _content(descriptor: int, name: str, limits: Limits) -> bytes | InputError:
    try:
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            return InputError(f"this is {kind}, not a file", name)
        if status.st_size > limits.file_mb * MB:
            return _over(f"the file is larger than {limits.file_mb:g} MB", name, "file_mb")
        if status.st_size > _ONE_READ_BYTES:
            return io.FileIO(descriptor, closefd=False).readall()
        data = os.read(descriptor, status.st_size)
        while len(data) < status.st_size and (more := os.read(descriptor, status.st_size - len(data))):
            data += more
    except OSError as error:
        return _unreadable(error, name)
    return data


def _unreadable(error: Exception, name: str) -> InputError:
    return InputError(f"cannot read the file ({getattr(error, 'strerror', error)})", name)


def unpack(name: str, data: bytes, limits: Limits, on_error: OnError | None = None) -> Iterator[Document]:
    """The documents in a file: itself, or what is inside gzip, .Z, bzip2, xz, zip and tar, however nested.

    A member is named `name!member`. Errors go to `on_error`, and the other members are still read; without it
    the first is raised. An xlsx workbook stays whole.
    """
    unpacker = _Unpacker(name, limits, on_error, limits.unpacked_mb * MB)
    try:
        yield from unpacker.documents(name, data, 0)
    except InputError as error:
        if on_error is None:
            raise
        on_error(error)


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP) and data.rfind(b"xl/workbook.xml") > 0 and _has_workbook(data)


def _has_workbook(data: bytes) -> bool:
    try:
        return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except DAMAGE:
        return False


def _is_tar(data: bytes) -> bool:
    return data.startswith(b"ustar", 257) and b"\0" in data[:257]


@dataclass(slots=True)
class _Unpacker:
    file: str
    limits: Limits
    on_error: OnError | None
    bytes_left: float
    members: int = 0

    def documents(self, name: str, data: bytes, depth: int) -> Iterator[Document]:
        if data.startswith(compression.MARKS):
            data = compression.expanded(name, data, self._spend)
            # One layer of compression is free: a .tar.gz is one archive, and a .gz in it is one of its files.
            if data.startswith(compression.MARKS):
                yield from self.documents(name, data, self._deeper(depth))
                return
        if _is_tar(data):
            yield from self._archive(name, "tar", self._tar_members(data), depth)
        elif data.startswith(_ZIP):
            if data.startswith(b"mimetypeapplication/vnd.oasis", 30):
                raise InputError("this is an OpenDocument file", name, cure="Save it as xlsx or CSV.")
            if is_workbook(data):
                self._spend(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()))
                yield Document(name, data)
            else:
                yield from self._archive(name, "zip", self._zip_members(data), depth)
        else:
            yield Document(name, data)

    def _deeper(self, depth: int) -> int:
        if depth >= self.limits.archive_depth:
            cause = f"archives are nested more than {self.limits.archive_depth} deep"
            raise _over(cause, self.file, "archive_depth")
        return depth + 1

    def _spend(self, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise _over(
                f"the file unpacks to more than {self.limits.unpacked_mb:g} MB", self.file, "unpacked_mb"
            )

    def _count(self, members: int) -> None:
        self.members += members
        if self.members > self.limits.archive_members:
            cause = f"the archive holds more than {self.limits.archive_members:,} members"
            raise _over(cause, self.file, "archive_members")

    def _archive(
        self, name: str, kind: str, members: Iterator[tuple[str, Callable[[], bytes]]], depth: int
    ) -> Iterator[Document]:
        depth = self._deeper(depth)
        found = False
        try:
            for member, read in members:
                if not _COMPANION.search(member):
                    found = True
                    yield from self._member(f"{name}!{member.removeprefix('./')}", read, depth)
        except DAMAGE:
            raise damaged(f"{kind} archive", name) from None
        if not found:
            raise InputError("the archive holds no data file", name, cure="Download it again.")

    def _member(self, name: str, read: Callable[[], bytes], depth: int) -> Iterator[Document]:
        try:
            try:
                data = read()
            except InputError as error:
                raise InputError(error.cause, name, cure=error.cure) from None
            except DAMAGE:
                raise damaged("archive member", name) from None
            yield from self.documents(name, data, depth)
        except InputError as error:
            if self.on_error is None or isinstance(error, _OverLimit):
                raise
            self.on_error(error)

    def _zip_members(self, data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
        # Counted by their signatures first, since listing millions of members would itself fill the memory.
        if (signatures := data.count(b"PK\x01\x02")) > self.limits.archive_members:
            self._count(signatures)
        archive = zipfile.ZipFile(io.BytesIO(data))
        self._count(len(archive.infolist()))
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        self._spend(sum(entry.file_size for entry in entries))
        for entry in sorted(entries, key=lambda entry: entry.filename):
            yield entry.filename, partial(zip_member, archive, entry)

    def _tar_members(self, data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for entry in archive:
                self._count(1)
                if entry.size < 0:
                    raise ValueError("a negative size")
                if not entry.isdir():
                    yield entry.name, partial(_tar_member, archive, entry)
            if data[archive.offset : archive.offset + _TAR_BLOCK] != bytes(_TAR_BLOCK):
                raise EOFError


def zip_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """No more than the size that the entry declares, whatever its data holds."""
    if entry.flag_bits & 1:
        raise InputError("the member is encrypted", cure="Pack it again without a password.")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the member is packed by a rare method", cure="Pack it again with plain Deflate.")
    compression.check_ratio(entry.file_size, entry.compress_size, None)
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _tar_member(archive: tarfile.TarFile, entry: tarfile.TarInfo) -> bytes:
    stream = archive.extractfile(entry) if entry.isreg() and not entry.issparse() else None
    if stream is None:
        raise InputError("the member is a link or a special file", cure="Pack the file itself.")
    return stream.read()
