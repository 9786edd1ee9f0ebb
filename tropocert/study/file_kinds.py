"""Sorts the files of a bare data folder into the lists of a study, by what each holds."""

from __future__ import annotations

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Document, Limits
from tropocert.formats.containers import read_bytes, unpack
from tropocert.study.discovery import find_files, is_daily_delay_file

#: The folder that `fetch` gives JPL's files, and the names of SuomiNet's near-real-time runs.
_SECOND_PRODUCT = re.compile(r"(?i)(?:^|/)(?:jpl/|\w{4}(?:hr|nrt)_\d{4}\w*\.plt)")
_FEWEST_FOR_A_GLOB = 4
_MEMBERS_TRIED = 20
_DECISIONS_NAMES = ("decisions.csv", "decisions.xlsx")


@dataclass(frozen=True, order=True)
class Kind:
    #: The study file's lists that take such a file.
    keys: tuple[str, ...]
    format: str = ""
    #: Why the file's format could not be told.
    problem: str = ""


DECISIONS = Kind(("decisions",))


def common_folder(paths: list[Path]) -> Path:
    _require(paths)
    folders = [path.resolve() if path.is_dir() else path.parent.resolve() for path in paths]
    return Path(os.path.commonpath(folders))


def sort_files(root: Path, paths: list[Path]) -> dict[Kind, list[str]]:
    """For each kind of file, the fewest patterns, relative to `root`, that name those files and no others."""
    _require(paths)
    given = [_relative(path, root) for path in paths]
    found = {top: {name: _kind(root, name) for name in find_files(root, [top])} for top in given}
    kinds = {kind for files in found.values() for kind in files.values()}
    if not any(kind.keys[0] in ("reference", "cross_check") for kind in kinds):
        formats = ", ".join(sorted({kind.format for kind in kinds}))
        cure = "Name the delay files too. `tropocert inspect` says how each file is read."
        raise InputError(f"no file holds zenith delays (found: {formats})", str(paths[0]), cure=cure)
    alone = not any(kind.keys[0] == "reference" and not kind.problem for kind in kinds)
    patterns: dict[Kind, list[str]] = defaultdict(list)
    for top, files in found.items():
        for kind, pattern in [(files[top], top)] if top in files else _patterns(top, files):
            promoted = alone and kind.keys[0] == "cross_check"
            patterns[Kind(("reference", *kind.keys[1:]), kind.format) if promoted else kind].append(pattern)
    decisions = [file for path in paths for name in _DECISIONS_NAMES if (file := path / name).is_file()]
    if len(decisions) > 1:
        cause = f"these decisions and {decisions[1]} cannot both be used"
        raise InputError(cause, str(decisions[0]), cure="Join them in one file.")
    if decisions:
        patterns[DECISIONS] = [_relative(decisions[0], root)]
    return dict(sorted(patterns.items()))


def _require(paths: list[Path]) -> None:
    for path in paths:
        if not path.exists():
            raise InputError("there is no such file or folder", str(path))


def _relative(path: Path, root: Path) -> str:
    whole = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    return Path(os.path.relpath(whole, root)).as_posix()


_DAILY = {key: Kind((key,), "daily delay files") for key in ("reference", "cross_check")}


def _kind(root: Path, name: str) -> Kind:
    """A daily file is known by its name, so that a million of them are not read twice."""
    delays = "cross_check" if _SECOND_PRODUCT.search(name) else "reference"
    if is_daily_delay_file(name):
        return _DAILY[delays]
    try:
        found = _identity(iter(unpack(name, read_bytes(root / name, name, Limits()), Limits())))
    except InputError as error:
        return Kind(("reference",), problem=str(InputError(error.cause, cure=error.cure)))
    if found.roles[0] != "delay":
        return Kind((found.roles[0],), found.format)
    if found.format == "wyoming":  # the soundings' position is often saved in files of its own, among them
        return Kind((delays, "stations"), found.format)
    with_weather = "weather" in found.roles and delays == "reference"
    with_list = "stations" in found.roles and found.format == "table"
    return Kind((delays, *["weather"] * with_weather, *["stations"] * with_list), found.format)


def _identity(members: Iterator[Document]) -> registry.Identity:
    """By the first member, unless that is a station list or weather table that stands before the delays."""
    if (first := next(members, None)) is None:
        raise InputError("the archive holds no data file")
    found = registry.identify(first)
    if found.format == "table" and "delay" not in found.roles:
        others = (registry.identify(member) for member in islice(members, _MEMBERS_TRIED))
        return next((other for other in others if "delay" in other.roles), found)
    return found


def _patterns(folder: str, files: dict[str, Kind]) -> Iterator[tuple[Kind, str]]:
    if len(kinds := set(files.values())) == 1:
        yield kinds.pop(), folder
        return
    prefix = "" if folder == "." else f"{folder}/"
    below: dict[str, dict[str, Kind]] = defaultdict(dict)
    by_suffix: dict[str, dict[str, Kind]] = defaultdict(dict)
    for name, kind in files.items():
        child, slash, _ = name.removeprefix(prefix).partition("/")
        (below[prefix + child] if slash else by_suffix[os.path.splitext(child)[1]])[name] = kind  # noqa: PTH122
    for child, inside in below.items():
        yield from _patterns(child, inside)
    for suffix, alike in by_suffix.items():
        clear = (
            suffix and len(alike) >= _FEWEST_FOR_A_GLOB and not any(child.endswith(suffix) for child in below)
        )
        if clear and len(kinds := set(alike.values())) == 1:
            yield kinds.pop(), f"{glob.escape(prefix)}*{glob.escape(suffix)}"
        else:
            yield from ((kind, name) for name, kind in alike.items())
