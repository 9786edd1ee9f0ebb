"""Reads back a dossier: the files attached to its PDF, or the same files from its output folder."""

from __future__ import annotations

import csv
import gzip
import hashlib
import io
import json
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pikepdf

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.evidence.attachments import INPUT_LIST, MANIFEST, attached_names

_CURE = "Give a dossier.pdf, or a folder that 'tropocert run' wrote."
#: Room for the names of ten million inputs.
_LIST_LIMIT_BYTES = 1_500_000_000


@dataclass(frozen=True)
class Dossier:
    path: Path
    files: dict[str, bytes]

    def json(self, name: str) -> Json:
        try:
            value = json.loads(self.files[name])
        except (KeyError, ValueError, RecursionError) as error:
            raise InputError(f"holds no readable {name}", str(self.path), cure=_CURE) from error
        if not isinstance(value, dict):
            raise InputError(f"its {name} is not a JSON object", str(self.path), cure=_CURE)
        return value

    @cached_property
    def manifest(self) -> Json:
        manifest = self.json(MANIFEST)
        if manifest.get("format_version") != 1:
            cause = f"its manifest has format version {manifest.get('format_version')}"
            raise InputError(cause, str(self.path), cure="Use the release of tropocert that wrote it.")
        for key in ("outputs", "inputs", "study", "settings", "software", "reference_data"):
            if not isinstance(manifest.get(key), dict):
                raise InputError(f"its manifest has no '{key}'", str(self.path), cure=_CURE)
        return manifest

    @cached_property
    def input_hashes(self) -> dict[str, str] | None:
        """By relative path, from the list attached or beside the PDF. None unless it is the manifest's."""
        beside = (self.path if self.path.is_dir() else self.path.parent) / INPUT_LIST
        try:
            packed = self.files[INPUT_LIST] if INPUT_LIST in self.files else beside.read_bytes()
            with gzip.open(io.BytesIO(packed)) as file:
                listing = b"".join(
                    iter(lambda: file.read(1 << 24) if file.tell() < _LIST_LIMIT_BYTES else b"", b"")
                )
            if hashlib.sha256(listing).hexdigest() != self.manifest["inputs"].get("sha256"):
                return None
            rows = csv.DictReader(io.StringIO(listing.decode(errors="surrogateescape"), newline=""))
            return {row["file"].removeprefix("./"): row["sha256"] for row in rows}
        except (OSError, EOFError, KeyError, zlib.error, csv.Error):
            return None


def open_pdf(path: Path) -> pikepdf.Pdf:
    try:
        return pikepdf.open(path)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", str(path), cure=_CURE) from error
    except (pikepdf.PdfError, pikepdf.PasswordError) as error:
        raise InputError("is not a PDF that can be opened", str(path), cure=_CURE) from error


def read_dossier(path: Path) -> Dossier:
    return _read_folder(path) if path.is_dir() else _read_pdf(path)


def _read_pdf(path: Path) -> Dossier:
    with open_pdf(path) as pdf:
        try:
            return Dossier(
                path, {name: file.get_file().read_bytes() for name, file in pdf.attachments.items()}
            )
        except (pikepdf.PdfError, RuntimeError, TypeError, ValueError) as error:
            raise InputError("has a damaged attachment", str(path), cure="Get a fresh copy.") from error


def _read_folder(folder: Path) -> Dossier:
    try:
        manifest = Dossier(folder, {MANIFEST: (folder / MANIFEST).read_bytes()}).manifest
        return Dossier(
            folder, {name: (folder / name).read_bytes() for name in attached_names(folder, manifest)}
        )
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", error.filename, cure=_CURE) from error
