"""Rewrites the column of tests in docs/requirements.md from the tests' `requirement` marks."""

from __future__ import annotations

import ast
import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/requirements.md"
_ROW = re.compile(r"(?m)^\| ([A-Z]+-\d+) \| (.*?) \|(?: [^|\n]*\|)?$")


def marked_tests(folder: Path) -> dict[str, list[str]]:
    """Requirement -> the files under `folder` whose tests carry its mark."""
    marked: dict[str, dict[str, None]] = defaultdict(dict)
    for path in sorted(folder.rglob("test_*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "pytest.mark.requirement":
                for argument in node.args:
                    marked[ast.literal_eval(argument)][path.relative_to(folder).as_posix()] = None
    return {name: list(files) for name, files in marked.items()}


def problems(page: str, marked: dict[str, list[str]]) -> list[str]:
    stated = [name for name, _ in _ROW.findall(page)]
    found = [f"{name} has no test" for name in stated if name not in marked]
    found += [f"{name} is stated twice" for name in dict.fromkeys(stated) if stated.count(name) > 1]
    return found + [f"{name} marks a test but is not stated" for name in marked if name not in stated]


def tied(page: str, marked: dict[str, list[str]]) -> str:
    def row(match: re.Match[str]) -> str:
        files = ", ".join(f"`{file}`" for file in marked.get(match[1], []))
        return f"| {match[1]} | {match[2]} | {files} |"

    return _ROW.sub(row, page)


if __name__ == "__main__":
    PAGE.write_text(tied(PAGE.read_text("utf-8"), marked_tests(ROOT / "tests")), "utf-8")
