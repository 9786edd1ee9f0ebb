"""Lets text fill a page on which a figure has no room left. The figure follows on the next page.

WeasyPrint has no such floats, so this reaches into its loop over pages. It only reorders boxes that are not
yet placed, which cannot lose any. Should a later WeasyPrint lack that loop, figures do not float.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import filterfalse
from typing import Any

from weasyprint.layout import page as pagination

#: The shares of a page that may stay empty before a figure moves within its section, and past a heading.
_TOLERATED_GAPS = ((0.2, False), (0.3, True))
#: More would leave a section's figures under the next one's heading.
_MOST_WAITING = 2
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def floating_figures() -> Iterator[None]:
    with _ONE_AT_A_TIME:
        make_page = getattr(pagination, "remake_page", None)
        if make_page:
            pagination.remake_page = partial(_filled_page, make_page)
        try:
            yield
        finally:
            if make_page:
                pagination.remake_page = make_page


def _filled_page(make_page: Any, index: int, context: Any, root: Any, html: Any) -> Any:
    """Tries the page with the waiting figures out of the way, and puts them back where it then ends."""

    def again() -> Any:
        del context.page_maker[index + 1 :]
        context.page_maker[index][-1].update(anchors=[], content_lookups=[])
        return make_page(index, context, root, html)

    first_time = len(context.page_maker) == index + 1  # a later pass only fills in page numbers
    page, resume_at = make_page(index, context, root, html)
    for tolerated, past_headings in _TOLERATED_GAPS if first_time else ():
        if not (found := _waiting(root, resume_at)) or (gap := _gap(page)) < tolerated:
            break
        chapters, start = found
        written = [list(chapter.children) for chapter in chapters]
        reach = _reach([box for boxes in written for box in boxes][start:], past_headings)
        figures, text = list(filter(_floats, reach)), list(filterfalse(_floats, reach))
        if not text:
            continue
        for chapter in chapters:
            boxes = [box for box in chapter.children if box not in figures]
            at = boxes.index(text[-1]) + 1 if text[-1] in boxes else None
            chapter.children = boxes if at is None else [*boxes[:at], *figures, *boxes[at:]]
        page, resume_at = again()
        if not (_gap(page) < gap and _put_back(figures, chapters, written, _path(root, resume_at))):
            for chapter, boxes in zip(chapters, written, strict=True):
                chapter.children = boxes
            page, resume_at = again()
    return page, resume_at


def _reach(boxes: list[Any], past_headings: bool) -> list[Any]:
    """The first of `boxes`, as far as a figure may move."""
    figures = 0
    for index, box in enumerate(boxes):
        figures += _floats(box)
        if figures > _MOST_WAITING or (_is_heading(box) and not past_headings):
            return boxes[:index]
    return boxes


def _floats(box: Any) -> bool:
    return box.element_tag == "figure" and "floating" in box.element.get("class", "").split()


def _gap(page: Any) -> float:
    """The share of the page below its last line or picture."""
    boxes = (box for box in page.children[0].descendants() if not getattr(box, "children", None))
    bottom = max((box.position_y + box.height for box in boxes if box.height != "auto"), default=0)
    return float((page.content_box_y() + page.height - bottom) / page.height)


def _path(root: Any, resume_at: Any) -> list[tuple[Any, int]]:
    """The boxes within which the next page starts, each with the index of the child that it starts in."""
    path, box = [], root
    while resume_at and (index := min(resume_at)) < len(getattr(box, "children", ())):
        path.append((box, index))
        box, resume_at = box.children[index], resume_at[index]
    return path


def _waiting(root: Any, resume_at: Any) -> tuple[list[Any], int] | None:
    """If the next page starts with a figure: its chapter with the next, and its index there."""
    path = _path(root, resume_at)
    if len(path) < 2:
        return None
    (grandparent, place), (parent, start) = path[-2:]
    if parent.children[start].element_tag == "section":
        grandparent, place, parent, start = parent, start, parent.children[start], 0
    boxes = list(parent.children)
    while start < len(boxes) - 1 and boxes[start].style["break_after"] == "avoid":
        start += 1  # headings that were carried over with the figure
    if start >= len(boxes) or not _floats(boxes[start]):
        return None
    following = next((box for box in boxes[start:] if not _floats(box)), None)
    if start and _is_heading(boxes[start - 1]) and (following is None or _is_heading(following)):
        return None  # the heading would be left with nothing under it
    later = [box for box in grandparent.children[place + 1 : place + 2] if box.element_tag == "section"]
    return [parent, *later], start


def _is_heading(box: Any) -> bool:
    return box.element_tag in ("h1", "h2", "h3", "h4")


def _put_back(
    figures: list[Any], chapters: list[Any], written: list[list[Any]], path: list[tuple[Any, int]]
) -> bool:
    """At the first free place that the page has not reached. Figures written after that place stay there."""
    ends = [(depth, box, index) for depth, (box, index) in enumerate(path) if box in chapters]
    if not ends:
        return False
    depth, chapter, index = ends[0]
    started, boxes = depth < len(path) - 1, chapter.children
    index += started
    while started and index < len(boxes) and _tied(boxes[index - 1], boxes[index]):
        index += 1
    if index < len(boxes) and boxes[index] in figures:
        return True
    number = chapters.index(chapter)
    order = [box for boxes in written[: number + 1] for box in boxes]
    reached = len(order) if index == len(boxes) else order.index(boxes[index])
    passed = [box for box in order[:reached] if box in figures and box not in boxes[:index]]
    chapter.children = [*boxes[:index], *passed, *order[reached:]]
    for one, boxes in zip(chapters[number + 1 :], written[number + 1 :], strict=True):
        one.children = boxes
    return True


def _tied(box: Any, following: Any) -> bool:
    return "avoid" in (box.style["break_after"], following.style["break_before"])
