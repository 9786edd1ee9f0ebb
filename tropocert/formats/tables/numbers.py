"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

_NOTHING = {
    *("", ".", "?", "m", "na", "n/a", "nan", "nat", "<na>", "\\n", "nil", "none", "null", "missing"),
    *("#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"),
}
_SIGNS = str.maketrans("−–‐—", "----", "\u200b\u200e\u200f")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\d.,]{1,8})")
_OTHER = {".": ",", ",": "."}
#: With either mark as a separator of thousands.
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
    for mark, other in _OTHER.items()
}


def plain(cell: str) -> str:
    """In lower case, with an ASCII minus, and without spaces between thousands or a spreadsheet's quotes."""
    text = unicodedata.normalize("NFKC", cell[:100]).strip().lower()
    return text if text.replace(".", "").isdigit() else _SPACED.sub("", text.translate(_SIGNS)).strip("'=\" ")


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or one of the usual words for no value."""
    return cell.lower().strip("*-") in _NOTHING


def split_unit(text: str) -> tuple[str, str]:
    """'2.4 m' gives ('2.4', 'm')."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def number(text: str, decimal: str) -> float:
    """Of a `plain` text. Raises ValueError."""
    if is_blank(text):
        return math.nan
    group = _OTHER[decimal]
    if group in text and not _GROUPED[group].fullmatch(text):
        raise ValueError(text)
    text = text.replace(group, "").replace(",", ".").replace("d", "e")
    if not _NUMBER.fullmatch(text):
        raise ValueError(text)
    return float(text)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Told by the first number whose mark cannot separate thousands. None if there is none."""
    for cell in cells:
        if ("." in cell or "," in cell) and not is_blank(cell):
            text = split_unit(plain(cell))[0]
            mark = text[max(text.rfind("."), text.rfind(",")) :][:1]
            if mark in _OTHER and text.count(mark) > 1:
                return _OTHER[mark]
            if mark in _OTHER and not _GROUPED[mark].fullmatch(text):
                return mark
    return None
