"""Says what to add to a study file so that it reads more, in a form that can be pasted as it stands."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import cast

from tropocert.formats.decoding import decode
from tropocert.study.discovery import find_files
from tropocert.study.file_kinds import sort_files
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.source_files import source_names
from tropocert.study.study_file import StudyFile
from tropocert.study.study_text import toml_value


def how_to_add(study_file: StudyFile, key: str, settings: Mapping[str, object]) -> list[str]:
    """A sentence, and then the text to paste, indented. TOML cannot add a table to a list in brackets."""
    name, text = study_file.path or study_file.document.name, decode(study_file.document)
    # A setting of the same name may stand in a table further down.
    top = re.split(r"(?m)^\s*\[\[?\s*\w+\s*\]", text)[0]
    if in_line := re.search(rf"""(?mi)^\s*["']?{key}["']?\s*=\s*(\[?)""", top):
        first = "Add" if in_line[1] else f"Put [brackets] around the value of `{key}`, and add"
        alone = settings.keys() == {"paths"} and len(cast("list[str]", settings["paths"])) == 1
        entry = toml_value(settings["paths"])[1:-1] if alone else toml_value(dict(settings))
        return [f"{first} right after `{key} = [` in {name}:", f"    {entry},"]
    first = f"Change [{key}] to [[{key}]], and add" if re.search(rf"(?mi)^\s*\[{key}\]", text) else "Add"
    lines = [f"[[{key}]]", *(f"{setting} = {toml_value(value)}" for setting, value in settings.items())]
    return [f"{first} at the end of {name}:", *(f"    {line}" for line in lines)]


def is_in_tables(study_file: StudyFile, key: str) -> bool:
    return bool(re.search(rf"(?mi)^\s*\[\[\s*{key}\s*\]\]", decode(study_file.document)))


def tables_to_add(study_file: StudyFile, folders: list[Path]) -> str:
    """For those files of the folders that the study does not read in their role, if any."""
    root, sources = study_file.root, source_names(study_file)
    lines: dict[str, list[str]] = defaultdict(list)
    for folder in folders:
        for kind, patterns in sort_files(root, [folder]).items():
            read = {name for one in sources if one.role == kind.keys[0] for name in one.names}
            if kind.keys[0] in SOURCE_KEYS and not read.issuperset(find_files(root, patterns)):
                sentence, *text = how_to_add(study_file, kind.keys[0], {"paths": patterns})
                lines[sentence] += text
    return "\n".join(line for sentence, text in lines.items() for line in (sentence, *text))
