"""What the lines above, between and below a table's rows say of them: a station, a time zone, a position."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tropocert.formats.tables.grid import Row
from tropocert.formats.tables.looks import CODE, STARTS_AS_NUMBER, is_code, like_dates
from tropocert.formats.tables.names import recognise, squeezed

_KEYS = ("station", "time_zone", "year", "lat", "lon", "height")
_MISSING = ("missing", "missingvalue", "nodata", "nodatavalue", "fillvalue")
#: A key, a colon and a value, which ends at a comma that is no decimal mark, or at the next key.
_PAIR = re.compile(
    r"([^\W\d][\w ()°/.-]{0,40}?)\s*[:=：][\s,;]*((?:[^,;:=]|,(?=\d)|:(?=\d\d))+?)"
    r"(?=$|;|,(?!\d)| +[^\W\d]\w* ?[:=])"
)
_WHOLE_PAIR = re.compile(r"\s*[^\W\d][^:=]*[:=]\s*\S")
_TITLED = re.compile(rf"\b(?i:station|site)(?i: id| code| name)?[\s:=,;]+({CODE.pattern})\b")
ZONE = re.compile(
    r"\b(?:UTC|GMT) ?[-+−] ?\d\d?(?::?\d\d|\.\d+)?(?![\d.]| ?s)"
    r"|\b(?:A(?:frica|merica|sia|ustralia)|Europe|Pacific)/\w+"
)
OTHER_ZONE = re.compile(
    r"(?i:\blocal(?: \w+)? times?\b|(?<=\bare )local\b|(?<=\bi[ns] )local\b"
    r"|beijing time|\bstandard time|ortszeit|hora local)"
    r"|(?i:(?:ahead of|behind|offset (?:from|to)) (?:UTC|GMT))(?!\W*0\b)"
    r"|北京时|当地时|\b(?:[CEW]ES?T|MES?Z|A?[ECMPW][SD]T|[BIJK]ST|NZ[SD]T|BRT|HKT|SGT|MSK|LS?T)\b"
)
_OF_TIMES = re.compile(r"(?i)time|epoch|zone|utc|gmt|zeit|hora|heure|时")
#: When the file was made, which says nothing of the clock of its rows.
_A_MOMENT = re.compile(r"(?<![-+−\d])\d\d?:\d\d")
SEA_LEVEL = re.compile(
    r"(?i)(?:reduced|corrected|adjusted) to (?:mean )?sea|sea.level pressure|\bQ(?:NH|FF)\b"
)


@dataclass
class Statements:
    #: By quantity: the words that introduce it, and its value.
    said: dict[str, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    #: By line: its text, and the quantities that it gives.
    lines: dict[int, tuple[str, set[str]]] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: Sequence[Statements]) -> Statements:
        whole = cls()
        for part in parts:
            whole.lines |= part.lines
            for quantity, pairs in part.said.items():
                whole.said[quantity] += pairs
        return whole

    def values(self, quantity: str) -> list[str]:
        return list(dict.fromkeys(value for _, value in self.said.get(quantity, ())))

    def add(self, line: int, quantity: str, key: str, value: str) -> None:
        self.said[quantity].append((key, value))
        self.lines[line][1].add(quantity)


def text_of(cells: Sequence[str]) -> str:
    return " ".join(" ".join(cells)[:500].split()).strip("#%*/-=_+|`~ ")


def is_statement(cells: Sequence[str]) -> bool:
    """As 'Station: WTZR', in one cell or two. It must not be taken for a row of data."""
    filled = [cell for cell in cells if cell.strip()]
    key, mark, _ = filled[0].replace("=", ":").partition(":") if filled else ("", "", "")
    if mark:
        return bool(_quantity(key))
    pair = len(filled) == 2 and len(key) > 2 and bool(_quantity(key))
    return pair and not recognise(filled[1]) and not like_dates(filled[1:])


def statements(rows: Sequence[Row]) -> Statements:
    found = Statements(lines={line: (text, set()) for line, cells in rows if (text := text_of(cells))})
    keys: Row = (0, [])
    for line, cells in (row for row in rows if row[0] in found.lines):
        text = found.lines[line][0]
        if len(cells) == len(keys[1]) and any(STARTS_AS_NUMBER.match(cell) for cell in cells):
            # A small table of its own, as Open-Meteo writes above the header.
            for quantity, key, value in _pairs(list(zip(keys[1], cells, strict=True))):
                found.add(line, quantity, key, value)
                found.lines[keys[0]][1].add(quantity)
            continue
        filled = [cell.strip("#% ") for cell in cells if cell.strip("#% ")]
        if sum(bool(_quantity(cell)) for cell in filled) > 1 and not re.search(r"[:=]|\b\d", text):
            keys = line, cells
        parted = text_of([f"; {cell}" if _WHOLE_PAIR.match(cell) else cell for cell in cells])
        pairs = _PAIR.findall(parted) or (
            [(filled[0], filled[1])] if filled[1:] and is_statement(filled) else []
        )
        for quantity, key, value in [*_pairs(pairs), *_in_prose(text)]:
            if quantity not in found.lines[line][1] or quantity == "station":
                found.add(line, quantity, key, value)
    return found


def _quantity(key: str) -> str | None:
    name = recognise(key.strip("#% "))
    if (
        name
        and name.quantity in _KEYS
        and (name.quantity != "station" or squeezed(key) not in ("id", "name"))
    ):
        return name.quantity
    return "missing" if squeezed(key) in _MISSING else None


def _pairs(pairs: list[tuple[str, str]]) -> Iterator[tuple[str, str, str]]:
    """An offset in seconds says exactly what the name of a zone beside it leaves open."""
    exact = [value for key, value in pairs if squeezed(key) == "utcoffsetseconds"]
    for key, value in ((key.strip(), value.strip()) for key, value in pairs):
        quantity = _quantity(key)
        if value in exact and squeezed(key) == "utcoffsetseconds" and re.fullmatch(r"-?\d{1,5}", value):
            hours, minutes = divmod(abs(int(value)) // 60, 60)
            yield "time_zone", key, f"UTC{'-' if int(value) < 0 else '+'}{hours}:{minutes:02}"
        elif quantity == "time_zone" and value and not exact:
            yield quantity, key, (ZONE.findall(value) or [value])[0]
        elif quantity == "station" and value:
            first = value.split()[0]
            yield quantity, key, first if is_code(first) and any(map(str.islower, value)) else value
        elif quantity and quantity != "time_zone" and re.search(r"\d", value):
            yield quantity, key, value


def _in_prose(text: str) -> Iterator[tuple[str, str, str]]:
    codes = [code for code in _TITLED.findall(text) or [text.strip("[]<>: ")] if is_code(code)]
    if not any(_quantity(key) == "station" for key, _ in _PAIR.findall(text)) or len(codes) > 1:
        yield from (("station", "station", code) for code in codes if not code.isdecimal() or code != text)
    zone = ZONE.search(text) or (_OF_TIMES.search(text) and OTHER_ZONE.search(text))
    if zone and not _A_MOMENT.search(text):
        yield "time_zone", "time zone", zone[0]
