"""Sorts the files of a bare data folder into the lists of a study, by what each holds."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path

from tropocert.archives.catalogue import archive_of
from tropocert.archives.layouts import GRID_FILES
from tropocert.errors import InputError
from tropocert.formats import at_hand, registry
from tropocert.formats.base import Document, Limits
from tropocert.formats.containers import read_bytes, unpack
from tropocert.formats.tables.proposal import NoHeader
from tropocert.study.discovery import find_files, is_daily_delay_file
from tropocert.study.patterns import patterns_of

#: The folder that `fetch` gives JPL's files, and the names of SuomiNet's near-real-time runs.
_SECOND_PRODUCT = re.compile(r"(?i)(?:^|/)(?:jpl/|\w{4}(?:hr|nrt)_\d{4}\w*\.plt)")
_MEMBERS_TRIED = 20
_DECISIONS_NAMES = ("decisions.csv", "decisions.xlsx")
DAILY = "daily delay files"
#: Downloads that are large or many, and that their names tell well enough: the list and the format.
_BY_ENDING = {
    ("vmf3", ".vmf3_g"): ("cross_check", "vmf-site"),
    ("isd-lite", ".gz"): ("weather", "isd-lite"),
    ("ghcnh", ".psv"): ("weather", "ghcnh"),
    ("storms", ".csv"): ("storms", "ibtracs"),
}


@dataclass(frozen=True, order=True)
class Kind:
    #: The study file's lists that take such a file, or else the one setting that names it, as "table.key".
    keys: tuple[str, ...]
    format: str = ""
    #: Why the file's format could not be told.
    problem: str = ""
    #: The archive that `fetch` took it from.
    archive: str = ""
    #: What the values of a table without a header suggest. It is never used unless the user confirms it.
    columns: tuple[tuple[str, int], ...] = ()

    @property
    def holds_delays(self) -> bool:
        return self.keys[0] in ("reference", "cross_check")


DECISIONS = Kind(("screening.decisions",))


def common_folder(paths: list[Path]) -> Path:
    _require(paths)
    folders = [path.resolve() if path.is_dir() else path.parent.resolve() for path in paths]
    return Path(os.path.commonpath(folders))


def sort_files(root: Path, paths: list[Path]) -> dict[Kind, list[str]]:
    """For each kind of file, patterns relative to `root` that name those files and no others.

    Files that are named outright stay so. Those of a folder get patterns that files to come will match.
    """
    _require(paths)
    patterns: dict[Kind, list[str]] = defaultdict(list)
    for top in dict.fromkeys(relative(path, root) for path in paths):
        files = {name: kind_of(root, name) for name in find_files(root, [top], required=False)}
        for kind, found in ({files[top]: [top]} if top in files else _patterns(top, files)).items():
            patterns[kind] += found
    for path in paths:
        if decisions := [
            relative(file, root) for name in _DECISIONS_NAMES if (file := path / name).is_file()
        ]:
            patterns[DECISIONS] += decisions
    return dict(sorted(patterns.items()))


def with_reference(found: Mapping[Kind, list[str]]) -> dict[Kind, list[str]]:
    """A second product that is alone becomes the reference. A weather model's is the last choice."""
    references = [kind for kind in found if kind.keys[0] == "reference"]
    seconds = [kind for kind in found if kind.keys[0] == "cross_check"]
    measured = [kind for kind in seconds if kind.archive != "vmf3"]
    promoted = measured or ([] if references else seconds)
    if any(kind.columns or not kind.problem for kind in references):
        promoted = []
    patterns: dict[Kind, list[str]] = defaultdict(list)
    for kind, names in found.items():
        patterns[replace(kind, keys=("reference", *kind.keys[1:])) if kind in promoted else kind] += names
    return dict(sorted(patterns.items()))


def _require(paths: list[Path]) -> None:
    for path in paths:
        if not path.exists():
            raise InputError("there is no such file or folder", str(path))


def relative(path: Path, root: Path) -> str:
    whole = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    return Path(os.path.relpath(whole, root)).as_posix()


def _patterns(top: str, files: dict[str, Kind]) -> dict[Kind, list[str]]:
    def first_level(name: str, kind: Kind) -> int | None:
        """What is fetched later lies beside an archive's folder, and must not fall under its pattern."""
        if kind.keys == ("stations",) or (kind.problem and not kind.columns) or "." in kind.keys[0]:
            return None
        folders = (name if top == "." else name[len(top) + 1 :]).split("/")[:-1]
        return len(folders) - folders[::-1].index(kind.archive) if kind.archive in folders else 0

    found = patterns_of(top, files, first_level)
    # A lone file of a kind that is named outright would otherwise get its whole folder.
    named = {kind: [name] for name, kind in files.items() if "." in kind.keys[0]}
    return found | named


@cache
def _known(key: str, format_name: str, archive: str) -> Kind:
    return Kind((key,), format_name, archive=archive)


def kind_of(root: Path, name: str) -> Kind:
    """A daily file is known by its name, so that a million of them are not read twice."""
    origin = archive_of(f"{root}/{name}")
    archive = origin.name if origin else ""
    delays = "cross_check" if _SECOND_PRODUCT.search(name) else "reference"
    if is_daily_delay_file(name):
        return _known(delays, DAILY, archive)
    if known := _BY_ENDING.get((archive, os.path.splitext(name)[1])):  # noqa: PTH122
        return _known(*known, archive)
    if archive == "grids":
        return next(Kind((f"grids.{key}",)) for key, file in GRID_FILES.items() if name.endswith(file))
    try:
        found, roles = _identity_of(root, name)
    except NoHeader as error:
        return Kind(("reference",), problem=f"{error.cause}.", columns=tuple(error.proposal.columns.items()))
    except InputError as error:
        return Kind(("reference",), problem=str(InputError(error.cause, cure=error.cure)))
    if found.roles[0] != "delay":
        return Kind((found.roles[0],), found.format, archive=archive)
    if found.format == "wyoming":  # the soundings' position is often saved in files of its own, among them
        return Kind((delays, "stations"), found.format)
    with_weather = "weather" in roles and delays == "reference"
    with_list = "stations" in found.roles and found.format == "table"
    return Kind(
        (delays, *["weather"] * with_weather, *["stations"] * with_list), found.format, archive=archive
    )


def _identity_of(root: Path, name: str) -> tuple[registry.Identity, set[str]]:
    if readings := at_hand.readings_of(f"{root}/{name}"):
        return registry.Identity("table", tuple(readings)), set(readings)
    return _identity(iter(unpack(name, read_bytes(root / name, name, Limits()), Limits())))


def _identity(members: Iterator[Document]) -> tuple[registry.Identity, set[str]]:
    """Of the first member, unless that is a station list or weather table that stands before the delays.

    With it come the roles of all the tables of an archive.
    """
    if (first := next(members, None)) is None:
        raise InputError("the archive holds no data file")
    found = [registry.identify(first)]
    if found[0].format == "table":
        try:
            for member in islice(members, _MEMBERS_TRIED):
                found.append(registry.identify(member))
        except InputError:
            # The member that cannot be told may be the one with the delays. If not, a run reports it.
            if not any("delay" in one.roles for one in found):
                raise
    main = next((one for one in found if "delay" in one.roles), found[0])
    return main, {role for one in found for role in one.roles}
