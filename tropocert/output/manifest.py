"""Writes a run's stored results, and the manifest that ties them to hashed inputs."""

from __future__ import annotations

import hashlib
import json
import platform
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from itertools import islice
from pathlib import Path, PurePosixPath

from isal import igzip
from pydantic import BaseModel

from tropocert import __version__
from tropocert.arrays import Json
from tropocert.evidence.attachments import INPUT_LIST, MANIFEST
from tropocert.evidence.manifest import dossier_id
from tropocert.evidence.software import machine
from tropocert.models.registry import packaged_grids
from tropocert.pipeline.pipeline import Analysis
from tropocert.pipeline.survey import Survey
from tropocert.results.base import FORMAT_VERSION
from tropocert.results.plain import csv_bytes, json_bytes, plain
from tropocert.study.discovery import DOWNLOAD_LOG
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.study_file import StudyFile

STUDY_COPY = "study.toml"
_MOST_LISTED = 2000
_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "weasyprint")
_NEEDS_CARE = re.compile(r'[",\r\n]|^[=+\-@\s]')


def store(folder: Path, found: Survey, results: Analysis) -> None:
    """Everything that the dossier is rendered from."""
    files = {
        "results.json": json_bytes(results.document),
        "bounds.json": json_bytes(results.bounds),
        STUDY_COPY: found.study_file.document.data,
        **({decisions_copy(found.decisions.name): found.decisions.data} if found.decisions else {}),
        **{
            f"tables/{name}.csv": csv_bytes(rows, found.simulated)
            for name, rows in results.tables.items()
            if rows
        },
        "figures/data.json": json_bytes(
            plain({"simulated": found.simulated, **results.plots}), readable=False
        ),
    }
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    manifest = _manifest(found, _list_inputs(folder / INPUT_LIST, found), files)
    (folder / MANIFEST).write_bytes(json_bytes(manifest))


def decisions_copy(name: str) -> str:
    """The name under which the decisions file is kept with the results."""
    suffix = PurePosixPath(name).suffix.lower()
    return "decisions" + (suffix if suffix[1:].isalnum() else "")


def _manifest(found: Survey, inputs: Json, files: dict[str, bytes]) -> Json:
    study, document, decisions = found.study_file.study, found.study_file.document, found.decisions
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    manifest = {
        "format_version": FORMAT_VERSION,
        "dossier_id": None,
        "simulated": found.simulated,
        "study": {"file": document.name, "sha256": _sha256(document.data)},
        "decisions": decisions and {"file": decisions.name, "sha256": _sha256(decisions.data)},
        "seed": study.seed,
        "settings": study.model_dump(mode="json"),
        "setting_notes": dict(_notes(study, "")),
        "software": {"tropocert": __version__, "python": platform.python_version(), **libraries},
        "machine": machine(),
        "reference_data": packaged_grids(),
        "inputs": inputs,
        "outputs": {name: _sha256(data) for name, data in sorted(files.items())},
    }
    return manifest | {"dossier_id": dossier_id(manifest)}


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _notes(section: BaseModel, prefix: str) -> Iterator[tuple[str, str]]:
    for name, field in type(section).model_fields.items():
        if field.description:
            yield prefix + name, field.description
        if isinstance(value := getattr(section, name), BaseModel):
            yield from _notes(value, f"{prefix}{name}.")


def _list_inputs(path: Path, found: Survey) -> Json:
    """Streamed, as it may have millions of lines. The hash is of the list before compression."""
    addresses = _addresses(found.study_file)
    entries = (
        (name, sha256, size, *addresses.get(sha256, ("", "")))
        for name, sha256, size in found.catalogue.files()
    )
    digest, total_bytes = hashlib.sha256(header := b"file,sha256,bytes,url,transport\n"), 0
    listed: list[Json] = []
    transports: Counter[str] = Counter()
    with path.open("wb") as file, igzip.IGzipFile("", "wb", 1, file, mtime=0) as packed:  # type: ignore[no-untyped-call]
        packed.write(header)  # type: ignore[no-untyped-call]
        while chunk := list(islice(entries, 20_000)):
            # One look at all the names together is far quicker than one at each.
            cell = _cell if _needs_care([entry[0] for entry in chunk]) else str
            lines = [
                f"{cell(name)},{sha256},{size},{url and _cell(url)},{via}\n"
                for name, sha256, size, url, via in chunk
            ]
            digest.update(data := "".join(lines).encode(errors="surrogateescape"))
            packed.write(data)  # type: ignore[no-untyped-call]
            total_bytes += sum(entry[2] for entry in chunk)
            transports.update(entry[4] for entry in chunk if entry[4])
            if found.inputs["files"] <= _MOST_LISTED:
                listed += [
                    {
                        "file": name,
                        "sha256": sha256,
                        "bytes": size,
                        **({"url": url, "transport": via} if url else {}),
                    }
                    for name, sha256, size, url, via in chunk
                ]
    return {
        "files": found.inputs["files"],
        "bytes": total_bytes,
        "sha256": digest.hexdigest(),
        "list": INPUT_LIST,
        **({"transports": dict(sorted(transports.items()))} if transports else {}),
        **({"listed": listed} if listed else {}),
        "by_station": {
            key: {"files": one["files"], "sha256": one["sha256"]} for key, one in found.stations.items()
        },
    }


def _needs_care(names: list[str]) -> bool:
    joined = "".join(names)
    marks = {name[:1] for name in names} | {mark for mark in '",\r\n' if mark in joined}
    return any(map(_NEEDS_CARE.search, marks))


def _cell(name: str) -> str:
    """A leading "./" keeps a spreadsheet from running a name as a formula, and leaves it the same path."""
    if not _NEEDS_CARE.search(name):
        return name
    return '"{}"'.format(f"./{name}".replace('"', '""'))


def _addresses(study_file: StudyFile) -> dict[str, tuple[str, str]]:
    """Where and how `fetch` got each content, by SHA-256, from the logs on the way to the study's files."""
    study = study_file.study
    paths = {path for key in SOURCE_KEYS for one in getattr(study, key) for path in one.paths}
    folders = {str(folder) for path in map(PurePosixPath, paths) for folder in (path, *path.parents)}
    addresses = {}
    for folder in sorted(folders):
        with suppress(OSError), (study_file.root / folder / DOWNLOAD_LOG).open("rb") as lines:
            for line in lines:
                with suppress(ValueError, KeyError, TypeError, AttributeError):
                    entry = json.loads(line)
                    scheme, found, _ = entry["url"].partition("://")
                    # A log of release 1.0.0 has only the address.
                    via = entry.get("transport", scheme)
                    if found and {scheme, via} <= {"http", "https", "ftp"}:
                        addresses[entry["sha256"]] = entry["url"], sys.intern(via)
    return addresses
