"""Words the problems of a study, grouped by cause, and then the steps that mend them."""

from __future__ import annotations

import re
import shlex
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from tropocert.errors import InputError
from tropocert.intake.catalogue import Catalogue
from tropocert.intake.cures import as_typed, steps
from tropocert.intake.problems import IMPLAUSIBLE_CURE, Headerless, Problems, find_problems, is_ambiguous
from tropocert.runtime.workspace import Workspace
from tropocert.study.study_file import StudyFile
from tropocert.text import counted

#: What differs between two files that fail for one cause: a line, a value, a count.
_PARTICULARS = re.compile(r"^, line \d+|'[^']*'|[-+]?\d[\d.,e+-]*|\b[A-Z][A-Z0-9]{3,8}\b")
#: Files of one cause get a line each up to the first number, and are named up to the second.
_MOST_APART, _MOST_NAMED = 20, 200
_WIDTH = 104


def stop(study_file: StudyFile, catalogue: Catalogue, workspace: Workspace) -> InputError:
    """The error that ends a run."""
    return InputError(report(find_problems(study_file, catalogue, workspace), study_file, catalogue))


def report(problems: Problems, study_file: StudyFile, catalogue: Catalogue) -> str:
    parts = list(findings(problems, study_file.root))
    if mending := list(steps(problems, study_file, catalogue)):
        numbered = (f"  {number}. {_hanging(step, 5)}" for number, step in enumerate(mending, 1))
        parts.append("\n".join(["To mend this:", *numbered]))
    if problems.some_usable and not problems.unmatched:
        setting = ', or set on_broken = "set_aside" under [inputs]' if study_file.path else ""
        parts.append(f"To run without these inputs instead, add --set-aside-broken{setting}.")
    return "\n\n".join(parts)


def findings(problems: Problems, root: Path) -> Iterator[str]:
    """A paragraph for each kind of problem."""
    if problems.unmatched:
        heading = f"Nothing matches {counted(len(problems.unmatched), 'path')}"
        yield _paragraph(heading, by_cause(_with_files(problems.unmatched)))
    tables = {name for group in problems.headerless for name in group.names}
    if files := {*tables, *(file for file, _ in problems.unreadable)}:
        later = [entry for entry in problems.unreadable if entry[0] in tables]
        lines = [_headerless(group, root) for group in problems.headerless]
        lines += [f"With those columns, {line}" for line in by_cause(later)]
        lines += by_cause(entry for entry in problems.unreadable if entry[0] not in tables)
        yield _paragraph(f"{counted(len(files), 'file')} cannot be read", lines)
    if problems.unplaced:
        heading = f"{counted(len(problems.unplaced), 'station')} cannot be placed"
        yield _paragraph(heading, _unplaced(problems.unplaced))
    if problems.implausible:
        heading = (
            f"The delays of {counted(len(problems.implausible), 'station')} are not physically plausible"
        )
        lines = [f"{one.file}: {one.cause}." for one in problems.implausible]
        yield _paragraph(heading, [*lines, f"For each of these: {IMPLAUSIBLE_CURE}"])


def unreadable(errors: Sequence[InputError]) -> str:
    heading = f"{counted(len({error.file for error in errors}), 'file')} cannot be read"
    return _paragraph(heading, by_cause(_with_files(errors)))


def by_cause(broken: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Of (file, problem). What several files share is given once."""
    alike: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for file, problem in broken:
        rest = problem.removeprefix(file) if problem.startswith(file) else f": {problem}"
        alike[_PARTICULARS.sub("", rest)].append((file, rest))
    for files in alike.values():
        first, others = files[0], [file for file, _ in files[1:]]
        if len(files) > _MOST_APART or not others:
            yield "\n".join(["".join(first), *_likewise(others)])
        elif len({rest for _, rest in files}) == 1:
            heading = f"{counted(len(files), 'file')}: {first[1].lstrip(':, ')}"
            yield "\n".join([heading, *(f"  {file}" for file, _ in files)])
        else:
            cures = {rest.partition(". ")[2] for _, rest in files}
            cure = cures.pop() if len(cures) == 1 else ""
            lines = [(file + rest).removesuffix(cure).rstrip() for file, rest in files]
            yield "\n".join([*lines, *([f"  For each of these: {cure}"] if cure else [])])


def _likewise(names: list[str]) -> list[str]:
    more = ", … `tropocert inspect --json` lists them all." if names[_MOST_NAMED:] else ""
    text = f"Likewise {counted(len(names), 'more file')}: {', '.join(names[:_MOST_NAMED])}{more}"
    lines = textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"  {line}" for line in lines if names]


def _unplaced(errors: list[InputError]) -> list[str]:
    """Without the cure of a missing position: the steps say where it goes, which one error cannot know."""
    return [str(one if is_ambiguous(one) else InputError(one.cause, one.file)) for one in errors]


def _headerless(group: Headerless, root: Path) -> str:
    first, *others = group.names
    lines = [f"{first}: the table has no header with known names. It starts:"]
    lines += [f"    {row}" for row in group.proposal.rows]
    if group.proposal.columns:
        lines.append(f"  Its values suggest: {group.proposal.setting}")
        file = shlex.quote(str(as_typed(root / group.files[0])))
        lines.append(f"  To see it read so: tropocert inspect {file} {group.proposal.option}")
    else:
        lines.append("  Its values do not show which column is which.")
    return "\n".join([*lines, *_likewise(others)])


def _with_files(errors: Iterable[InputError]) -> list[tuple[str, str]]:
    return [(error.file or "", str(error)) for error in errors]


def _paragraph(heading: str, lines: Iterable[str]) -> str:
    return "\n".join([f"{heading}:", *(textwrap.indent(line, "  ") for line in lines)])


def _hanging(text: str, width: int) -> str:
    return text.replace("\n", "\n" + " " * width)
