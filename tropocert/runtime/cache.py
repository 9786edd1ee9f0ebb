"""A folder of results, each filed under a hash of everything that it depends on.

Entries are written whole and never changed, so runs can share the folder without locks. Each ends with a
checksum, and one that fails it is treated as absent.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from isal.isal_zlib import crc32

from tropocert.errors import InputError
from tropocert.runtime import codec
from tropocert.runtime.faults import MachineError
from tropocert.times import DAY_S

_UNUSED_VERSION_DAYS = 14
_PREFIX = "code-"
_VERSION_FOLDERS = _PREFIX + "[0-9a-f]" * 20
ENTRY_FOLDERS = f"{_VERSION_FOLDERS}/[0-9a-f][0-9a-f]"
#: Code that only presents results. Changing it leaves the cache valid.
_PRESENTATION = {"cli", "report", "archives", "example"}


@cache
def code_version() -> str:
    """A hash of the package's code and reference data, and of the versions of what it computes with."""
    digest = hashlib.sha256(repr(sys.version_info[:2]).encode())
    for library in ("numpy", "scipy", "pandas"):
        digest.update(metadata.version(library).encode())
    package = Path(str(resources.files("tropocert")))
    data = package / "reference_data"
    code = [p for p in package.rglob("*.py") if p.relative_to(package).parts[0] not in _PRESENTATION]
    tables = [path for path in data.rglob("*") if path.suffix in {".npz", ".toml", ".json", ".csv"}]
    for path in sorted(code) + sorted(tables):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:20]


def key_of(*parts: Any) -> str:
    return hashlib.sha256(codec.encode(parts)).hexdigest()


def default_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("TROPOCERT_CACHE") or user_cache_path("tropocert"))


@dataclass(frozen=True)
class Cache:
    folder: Path

    @classmethod
    def open(cls, root: Path) -> Cache:
        """This code version's part of `root`. Parts of other versions go when they have long lain unused."""
        folder = root.absolute() / f"{_PREFIX}{code_version()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            os.utime(folder)
        except OSError as error:
            raise unwritable(root, error) from None
        for other in root.glob(_VERSION_FOLDERS):
            with suppress(OSError):
                if time.time() - other.stat().st_mtime > _UNUSED_VERSION_DAYS * DAY_S:
                    shutil.rmtree(other)
        return cls(folder)

    def get(self, key: str) -> Any:
        """Raises KeyError if the entry is absent or damaged."""
        path = self._path(key)
        try:
            with path.open("rb", buffering=0) as file:
                data = memoryview(bytearray(os.fstat(file.fileno()).st_size))
                file.readinto(data)
            if len(data) > 4 and data[-4:] == _checksum(key, data[:-4]):
                with suppress(OSError):
                    os.utime(path)  # what was used last is evicted last
                return codec.decode(data[:-4])
        except (OSError, ValueError, TypeError, AttributeError, ImportError):
            pass
        raise KeyError(key)

    def put(self, key: str, value: Any) -> None:
        data = codec.encode(value)
        path = self._path(key)
        draft = path.with_name(f".{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.write(data)
                file.write(_checksum(key, data))
            draft.replace(path)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise unwritable(self.folder.parent, error) from None

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / key[2:]


def _checksum(key: str, data: bytes | memoryview) -> bytes:
    """Covers the key too, so that an entry copied to another name is not believed."""
    return crc32(data, crc32(key.encode())).to_bytes(4, "little")


def unwritable(folder: Path, error: OSError) -> InputError:
    cure = "Free some space ('tropocert cache clear'), or name another folder with --cache."
    return MachineError(f"cannot write to the cache ({error.strerror})", str(folder), cure=cure)
