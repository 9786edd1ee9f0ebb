"""A tagged dossier's words in reading order, which does not depend on where its lines and pages break."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pikepdf

from tropocert.evidence.differences import brief
from tropocert.evidence.page_text import marked_texts

#: List markers, quotation marks and spaces are the layout program's to choose.
_NOT_WORDING = re.compile(r"[^\w.−+<>≤≥%]")


class Run(NamedTuple):
    page: int
    text: str


def alternatives(pdf: pikepdf.Pdf) -> list[str]:
    """What a screen reader says in place of something on a page."""
    found, seen = [], set()
    waiting: list[Any] = [pdf.Root.get("/StructTreeRoot")]
    while waiting:
        item = waiting.pop()
        if isinstance(item, pikepdf.Array):
            waiting.extend(item)
        elif isinstance(item, pikepdf.Dictionary) and not (item.is_indirect and item.objgen in seen):
            seen.add(item.objgen)
            for key, value in item.items():
                if key == "/K":
                    waiting.append(value)
                elif key in ("/Alt", "/ActualText", "/E"):
                    found.append(str(value))
    return sorted(found)


def wording_differences(given: pikepdf.Pdf, due: pikepdf.Pdf) -> list[str]:
    """The first difference in the text, and in the figures' captions, which may float."""
    try:
        pairs = list(zip(_streams(given), _streams(due), strict=True))
    except (pikepdf.PdfError, AttributeError, KeyError, RecursionError, TypeError, ValueError):
        return ["its tags, which give the order of its text, are missing or damaged"]
    found = [line for shown, wanted in pairs if (line := _first_difference(shown, wanted))]
    if alternatives(given) != alternatives(due):
        found.append("the text alternatives of its figures have changed")
    return found


def _streams(pdf: pikepdf.Pdf) -> tuple[list[Run], list[Run]]:
    """Running heads are not tagged. Page references and the repeats of a table's header are left out."""
    texts = marked_texts(pdf)
    numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages, 1)}
    captions: list[list[Run]] = []
    headers: dict[str, list[Run]] = {}

    def runs(element: pikepdf.Object) -> Iterator[Run]:
        kids = element.get("/K", pikepdf.Array())
        for kid in kids if isinstance(kids, pikepdf.Array) else [kids]:
            if isinstance(kid, int):
                page = numbers[element.Pg.objgen]
                yield Run(page, texts[page - 1].get(kid, ""))
                continue
            inside, kind = list(runs(kid)), kid.get("/S")
            if kind == "/Caption":
                captions.append(inside)
            elif kind == "/THead":
                headers.setdefault(_wording(inside), inside)
            elif not (kind == "/Link" == element.get("/S") and _wording(inside).isdigit()):
                yield from inside

    text = list(runs(pdf.Root.StructTreeRoot))
    apart = [*sorted(captions, key=_wording), *headers.values()]
    return text, [run for group in apart for run in group]


def _wording(runs: list[Run]) -> str:
    return _NOT_WORDING.sub("", "".join(run.text for run in runs))


def _first_difference(shown: list[Run], due: list[Run]) -> str | None:
    one, other = _wording(shown), _wording(due)
    if one == other:
        return None
    at = next((at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), None)
    was, now = (_run_at(runs, min(len(one), len(other)) if at is None else at) for runs in (shown, due))
    return f"page {was.page}: shows '{brief(was.text, 120)}' where '{brief(now.text, 120)}' is due"


def _run_at(runs: list[Run], position: int) -> Run:
    for run in runs:
        position -= len(_wording([run]))
        if position < 0:
            return run
    return Run(runs[-1].page if runs else 1, "")
