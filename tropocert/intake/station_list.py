"""The station list that a user is given to fill in, with the positions that downloaded lists propose."""

from __future__ import annotations

import csv
import io
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from tropocert.archives.catalogue import ARCHIVES, NETWORK_LISTS
from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Document, Limits, ReadOptions, Site
from tropocert.formats.containers import read_bytes
from tropocert.intake.identity import place_of
from tropocert.intake.site_lists import code_of
from tropocert.study.study_file import StudyFile
from tropocert.text import printable

HEADER = "station,lat_deg,lon_deg,height_ell_m"
UNITS = "degrees north and east, and metres above the ellipsoid"
CAUTION = "Networks reuse codes, so check that it is your station"


def unused_path(folder: Path, name: str) -> Path:
    stem, suffix = os.path.splitext(name)  # noqa: PTH122
    paths = (folder / (f"{stem}-{number}{suffix}" if number > 1 else name) for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def rows_to_fill(codes: Iterable[str], study_file: StudyFile) -> list[str]:
    """A proposal is a comment, so that it counts only once the user has confirmed it."""
    known: dict[str, list[tuple[Site, Path]]] = defaultdict(list)
    for file in _downloaded_lists(study_file):
        with suppress(InputError):
            document = Document(str(file), read_bytes(file, str(file), Limits()))
            for site in registry.read(document, "stations", ReadOptions()).sites:
                known[code_of(site.code)].append((site, file))
    rows = []
    for code in codes:
        for site, file in known[code_of(code)]:
            place = place_of(site)
            rows.append(printable(f"# From {file.name}. {CAUTION}, then remove the # from the next line."))
            rows.append(f"# {_cell(code)},{place.lat_deg:.5f},{place.lon_deg:.5f},{place.height_ell_m:.2f}")
        rows += [] if known[code_of(code)] else [f"{_cell(code)},,,"]
    return rows


def _cell(code: str) -> str:
    csv.writer(text := io.StringIO(), lineterminator="").writerow([code])
    return text.getvalue()


def _downloaded_lists(study_file: StudyFile) -> Iterator[Path]:
    """Where `fetch` puts them by default, seen from here and from the study, or among the data."""
    homes = [Path.cwd(), study_file.root, *study_file.data]
    folders = dict.fromkeys(folder.resolve() for home in homes for folder in (home, home / "data"))
    for name in NETWORK_LISTS:
        file = next(ARCHIVES[name].files([], [])).names[0].rpartition("/")[2]
        yield from [folder / name / file for folder in folders if (folder / name / file).is_file()][:1]
