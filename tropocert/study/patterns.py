"""Globs that take in today's files of one kind, and next year's and a new station's too."""

from __future__ import annotations

import glob
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import chain
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)

_NUMBER = "[0-9]*"
#: A station's code: in capitals anywhere, or at the start of a name that goes on as archives' names do.
_CAPITAL_CODE = re.compile(r"(?<![A-Za-z0-9])(?!\d{4})[A-Z0-9]{4}(?:\d\d[A-Z]{3})?(?![A-Z0-9])")
_LEADING_CODE = re.compile(r"(?!\d{4})[A-Za-z0-9]{4}(?=[\d_.-]|(?:dy|hr|nrt)_)")
_WEATHER_STATION = re.compile(r"(?!\d+$)[A-Z0-9-]{6,}")
_ANY_FOUR = "????"
#: SuomiNet's runs differ only by name, and the near-real-time one must never pass for a reference.
_SUOMINET_RUN = re.compile(r"\w{4}((?:dy|hr|nrt)_)\d{4}\w*(\.plt.*)")
_ENDING = re.compile(r"(?:\.[^.]+)?(?:\.(?:gz|Z|bz2|xz))?$")


def patterns_of(
    top: str, files: Mapping[str, Key], first_level: Callable[[str, Key], int | None]
) -> dict[Key, list[str]]:
    """For each kind of the files below `top`, the broadest patterns that match no file of another kind.

    `first_level` says how many of the folders below `top` a file's pattern must name at least. None keeps
    the file's own name, unless all the files are of its kind.
    """
    by_kind: dict[Key, list[str]] = defaultdict(list)
    for name, kind in files.items():
        by_kind[kind].append(name)
    found: dict[Key, list[str]] = {}
    for kind, names in by_kind.items():
        others = [alike for other, alike in by_kind.items() if other != kind]
        chosen: dict[str, re.Pattern[str]] = {}
        literal, refused = [], set()
        for name in names:
            if any(one.match(name) for one in chosen.values()):
                continue
            level = first_level(name, kind)
            for pattern in () if level is None and others else _ladder(top, name, level or 0):
                if pattern not in refused:
                    wanted = matcher(pattern)
                    if wanted.match(name) and not any(map(wanted.match, chain(*others))):
                        chosen[pattern] = wanted
                        break
                    refused.add(pattern)
            else:
                literal.append(name)
        found[kind] = [*chosen, *literal]
    return found


def matcher(pattern: str) -> re.Pattern[str]:
    """Matches the files that a pattern made here names, and those below a folder that it names."""
    if pattern == ".":
        return re.compile("")
    wild = {"*": "[^/]*", "?": "[^/]", "[0-9]": "[0-9]", "[A-Z0-9]": "[A-Z0-9]"}
    parts = re.findall(r"(?s)\[(?:A-Z)?0-9\]|\[.\]|.", pattern)
    return re.compile(
        "".join(wild.get(part) or re.escape(part[len(part) // 2]) for part in parts) + "(?:/|$)"
    )


def _ladder(top: str, name: str, first_level: int) -> Iterator[str]:
    """The broadest first."""
    start = [] if top == "." else [glob.escape(top)]
    *folders, file = (name if top == "." else name[len(top) + 1 :]).split("/")
    literal = [glob.escape(folder) for folder in folders]
    shaped = literal[:first_level] + [folder_shape(folder, file) for folder in folders[first_level:]]
    for parts in (shaped, literal):
        for level in range(first_level, len(parts) + 1):
            # A whole folder would take in a later one of four letters, such as vmf3, or SuomiNet's other run.
            if _ANY_FOUR not in parts[:level] and not _SUOMINET_RUN.fullmatch(file):
                yield "/".join(start + parts[:level]) or "."
        yield from ("/".join([*start, *parts, shape]) for shape in _file_shapes(file))


def folder_shape(folder: str, file: str) -> str:
    """A folder for a year, a day or a station stands for all such. `file` is the name of one below it."""
    if _CAPITAL_CODE.fullmatch(folder):
        return "[A-Z0-9]" + "?" * (len(folder) - 1)
    if _WEATHER_STATION.fullmatch(folder) and folder in file:
        return "[A-Z0-9]*"
    if len(folder) == len("pots") and not folder.isdecimal() and file.lower().startswith(folder.lower()):
        return _ANY_FOUR
    return re.sub(r"(?<!\d)(?:(?:19|20)\d\d\d*|^\d+$)", _NUMBER, glob.escape(folder))


def _file_shapes(file: str) -> Iterator[str]:
    if run := _SUOMINET_RUN.fullmatch(file):
        yield f"*{run[1]}*{glob.escape(run[2])}"
    stem = _ENDING.sub("", file, count=1)
    # As in .15zpd.gz and .15m, where the year is in the ending. The 3 of .vmf3_g is no year.
    ending = re.sub(r"^\.\d+", f".{_NUMBER}", glob.escape(file[len(stem) :]))
    if ending:
        yield f"*{ending}"
    if code := _CAPITAL_CODE.search(stem) or _LEADING_CODE.match(file):
        before, after = (_numbers_wild(part) for part in (stem[: code.start()], stem[code.end() :]))
        yield f"{before}{'?' * len(code[0])}{after}{ending}"
    elif word := re.match(r"[^\W\d_]+", stem):
        yield f"{word[0]}*{ending}"
    yield _numbers_wild(stem) + ending


def _numbers_wild(text: str) -> str:
    return re.sub(r"\d+", _NUMBER, glob.escape(text))
