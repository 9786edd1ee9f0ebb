"""The download folder: whole files, parts beside them, and the log of their addresses."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import BinaryIO

from tropocert.archives.layouts import REST_OF_NAME, UNKNOWN, Wanted
from tropocert.archives.transport import Failure, Transient
from tropocert.errors import InputError
from tropocert.formats import containers, decoding, registry
from tropocert.formats.base import Document, Limits

LOG = "downloads.jsonl"
#: These carry a checksum, which shows whether two parts belong together. Any other file starts afresh.
_SIGNATURES = {".gz": b"\x1f\x8b", ".zip": b"PK"}
_REST_OF_NAME = re.compile(f"{REST_OF_NAME}(?=_TRO)")
_MOST_BYTES = Limits.file_mb * 1e6


def stored_name(archive: str, wanted: Wanted, name: str) -> str:
    return "/".join(filter(None, (archive, wanted.station, name.rpartition("/")[2])))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "Mend that and run the same command again: it goes on from here."
        raise InputError(f"cannot write ({error.strerror})", str(path), cure=cure) from None


class Part:
    """A file on its way. Nothing is made on disk before the first byte."""

    def __init__(self, final: Path, stop: threading.Event):
        self.final, self.path = final, final.with_name(f"{final.name}.part")
        self._stop = stop
        self._file: BinaryIO | None = None
        self._size = self.path.stat().st_size if self.path.is_file() else 0
        self._resumed = self._size > 0
        if final.suffix not in _SIGNATURES:
            self.restart()

    def tell(self) -> int:
        return self._size

    def restart(self) -> None:
        self.close()
        with _writing(self.path):
            self.path.unlink(missing_ok=True)
        self._size, self._resumed = 0, False

    def write(self, chunk: bytes) -> None:
        if self._stop.is_set():
            raise Failure("stopped")
        if self._size + len(chunk) > _MOST_BYTES:
            self.restart()
            raise Failure(f"the file is larger than {_MOST_BYTES / 1e6:g} MB")
        with _writing(self.path):
            if self._file is None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._file = self.path.open("ab")
            self._size += self._file.write(chunk)

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            with _writing(self.path):
                file.close()

    def checked_sha256(self) -> str:
        """A part that is not sound data is deleted, and the reason raised."""
        self.close()
        with _writing(self.path):
            data = self.path.read_bytes() if self._size else b""
        try:
            _check(self.final, data, self._resumed)
        except Failure:
            self.restart()
            raise
        return hashlib.sha256(data).hexdigest()


def _refuse_web_page(data: bytes) -> None:
    if registry.WEB_PAGE.match(decoding.head(Document("", data))):
        raise Failure("the server sent a web page instead of data, as it does for a login or an error")


def _check(final: Path, data: bytes, resumed: bool) -> None:
    _refuse_web_page(data)
    if not data:
        raise Transient("the file is empty")
    if not data.startswith(_SIGNATURES.get(final.suffix, b"")):
        raise Transient(f"the file is not {final.suffix} data")
    # A damaged member does not condemn an archive: it may be so at the source, and a run will list it.
    damage: list[InputError] = []
    sizes = []
    for document in containers.unpack(final.name, data, Limits(), damage.append):
        _refuse_web_page(document.data)
        sizes.append(len(document.data))
    if damage and resumed:
        raise Transient("the parts of the resumed file do not fit")
    if not any(sizes):
        raise Transient(damage[0].cause if damage else "the file is empty")


class Store:
    def __init__(self, folder: Path):
        self.folder = folder
        self._lock = threading.Lock()
        #: File -> SHA-256. The log is only ever added to, and a later line overrules an earlier one.
        self._logged: dict[str, str] = {}
        #: Long names, by their spelling with UNKNOWN.
        self._completed: dict[str, str] = {}
        #: A killed run may have left half a line.
        self._lead = ""
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        for entry in self._entries():
            self._logged[entry["file"]] = entry["sha256"]
            if _REST_OF_NAME.search(entry["file"]):
                self._completed[_REST_OF_NAME.sub(UNKNOWN, entry["file"])] = entry["file"]

    def _entries(self) -> Iterator[dict[str, str]]:
        with _writing(self.folder), suppress(FileNotFoundError), (self.folder / LOG).open("rb") as lines:
            for line in lines:
                self._lead = "" if line.endswith(b"\n") else "\n"
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    if isinstance(entry["file"], str) and entry["sha256"]:
                        yield entry

    def holds(self, file: str, settled: date) -> bool:
        """Whether the file is here as it was downloaded, and is either final or from today."""
        file = self._completed.get(file, file)
        if file not in self._logged:
            return False
        try:
            path = self.folder / file
            fresh = date.fromtimestamp(path.stat().st_mtime) >= min(settled, date.today())
            return fresh and hashlib.sha256(path.read_bytes()).hexdigest() == self._logged[file]
        except OSError:
            return False

    def keep(self, part: Part, file: str, url: str, transport: str) -> None:
        """The log comes first, so that no file ever stands without its address."""
        self._log({"file": file, "url": url, "sha256": part.checked_sha256(), "transport": transport})
        with _writing(part.final):
            part.path.replace(part.final)

    def adopt(self, other: Store, files: Collection[str]) -> set[str]:
        """Takes files of another store, with their lines of its log. Returns those that were not here yet."""
        entries = {entry["file"]: entry for entry in other._entries() if entry["file"] in files}
        new = {
            file
            for file, entry in entries.items()
            if self._logged.get(file) != entry["sha256"] or not self.holds(file, date.min)
        }
        for file in sorted(new):
            self._log(entries[file])
            part = self.folder / f"{file}.part"
            with _writing(part):
                part.parent.mkdir(parents=True, exist_ok=True)
                part.unlink(missing_ok=True)
                try:
                    part.hardlink_to(other.folder / file)
                except OSError:
                    shutil.copy2(other.folder / file, part)
                part.replace(self.folder / file)
                # Renaming does nothing if both names are links to one file.
                part.unlink(missing_ok=True)
        return new

    def _log(self, entry: dict[str, str]) -> None:
        file, sha256, line = entry["file"], entry["sha256"], json.dumps(entry)
        with self._lock, _writing(self.folder / LOG), (self.folder / LOG).open("ab") as log:
            if self._logged.get(file) != sha256:
                log.write(f"{self._lead}{line}\n".encode())
                self._lead, self._logged[file] = "", sha256
