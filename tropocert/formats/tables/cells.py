"""One column's cells: as text, or as the numbers or times that a library has already made of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.tables.numbers import is_blank

#: Numbers go by their decimal mark. Times are seconds since 1970, on the table's own clock or in UTC.
Kind = Literal["text", ".", ",", "time", "utc"]
_SAMPLE = 200
_BLOCK_ROWS = 65_536


@dataclass(frozen=True)
class Cells:
    """Readers work on `texts`, which are few in a large table, and `spread` the results over the rows."""

    texts: list[str]
    #: Each row's place in `texts`, or -1 where `parsed` has its value. None if each row has its own text.
    codes: NDArray[np.signedinteger] | None = None
    #: NaN for an empty cell. It means nothing for a row that has a text.
    parsed: Floats | None = None
    kind: Kind = "text"

    @classmethod
    def of_values(cls, values: Floats, kind: Kind) -> Cells:
        return cls([], np.broadcast_to(np.int8(-1), len(values)), values, kind)

    @classmethod
    def of_runs(cls, texts: Sequence[str], rows: Sequence[int] | Ints) -> Cells:
        """Each text, repeated over its number of rows."""
        return cls(list(texts), np.repeat(np.arange(len(texts), dtype=_index_type(len(texts))), rows))

    def __len__(self) -> int:
        return len(self.texts if self.codes is None else self.codes)

    def __getitem__(self, row: int) -> str:
        code = row if self.codes is None else int(self.codes[row])
        return self.texts[code] if code >= 0 or self.parsed is None else self._written(self.parsed[row])

    def row_of(self, text: str) -> int:
        at = self.texts.index(text)
        return at if self.codes is None else int((self.codes == at).argmax())

    def spread(self, by_text: ArrayLike, by_parsed: NDArray[Any] | None = None) -> NDArray[Any]:
        """A value a row, from one a text. Other rows take theirs from `by_parsed`, or else from `parsed`.

        To spare a large table a copy, the values are written into that array.
        """
        table = np.asarray(by_text)
        if self.codes is None:
            return table
        if self.parsed is None:
            return _taken(table, self.codes)
        values, rows = self.parsed if by_parsed is None else by_parsed, np.flatnonzero(self.codes >= 0)
        values[rows] = table[self.codes[rows]]
        return values

    def filled(self) -> Mask:
        marks = {text for text in set(self.texts) if is_blank(text)}
        by_text = np.array([text not in marks for text in self.texts], bool)
        return self.spread(by_text, None if self.parsed is None else ~np.isnan(self.parsed))

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not blank."""
        head = (
            self.texts[:_SAMPLE] if self.codes is None else map(self.__getitem__, range(len(self))[:_SAMPLE])
        )
        found = [text for text in head if text[-1:].isdigit() or not is_blank(text)]
        if len(found) < _SAMPLE / 2 and len(self) > _SAMPLE:
            return [self[row] for row in np.flatnonzero(self.filled())[:_SAMPLE].tolist()]
        return found

    def take(self, rows: Ints) -> Cells:
        """These rows, and a blank for each -1."""
        codes = np.where(rows < 0, len(self.texts), rows if self.codes is None else self.codes[rows])
        kept, known = np.unique(codes[codes >= 0]), [*self.texts, ""]
        return replace(
            self,
            texts=[known[code] for code in kept.tolist()],
            codes=np.where(codes < 0, -1, np.searchsorted(kept, codes)),
            parsed=None if self.parsed is None else np.where(rows < 0, np.nan, self.parsed[rows]),
        )

    def distinct(self) -> Cells:
        """All as text, with no text twice, so that equal cells have equal codes."""
        texts, codes = self.texts, self.codes
        if self.parsed is not None and codes is not None:
            values, index = np.unique(self.parsed[codes < 0], return_inverse=True)
            codes = codes.astype(np.int64)
            codes[codes < 0] = index + len(texts)
            texts = texts + [self._written(value) for value in values.tolist()]
        places = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        if codes is not None and len(places) == len(texts) and self.parsed is None:
            return self
        renumbered = np.array([places[text] for text in texts], _index_type(len(places)))
        return Cells(list(places), renumbered if codes is None else _taken(renumbered, codes))

    def ids(self) -> NDArray[np.signedinteger]:
        """A number a row, the same for equal cells."""
        return np.asarray(self.distinct().codes)

    def _written(self, value: float) -> str:
        if not abs(value) < 1e30:
            return ""
        if self.kind in ("time", "utc"):
            text = str(np.datetime64(round(value), "s")).replace("T", " ")
            return text + "Z" if self.kind == "utc" else text.removesuffix(" 00:00:00")
        return number_text(float(value)).replace(".", self.kind)


class GrowingCells:
    """A column that is read a stretch at a time. Its numbers grow in place, and are never held twice."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._codes: list[NDArray[np.signedinteger]] = []
        self._parsed = bytearray()
        self._kind: Kind = "text"
        self._rows = 0

    def add(self, piece: Cells) -> None:
        known = len(self._texts)
        self._texts += piece.texts
        if piece.parsed is None:
            self._codes.append(
                piece.spread(np.arange(known, len(self._texts), dtype=_index_type(len(self._texts))))
            )
        else:
            self._pad()
            self._codes.append(np.broadcast_to(np.int16(-1), len(piece)))
            self._parsed += piece.parsed.data
            self._kind = piece.kind
        self._rows += len(piece)

    def whole(self) -> Cells:
        if self._kind == "text":
            return Cells(self._texts, np.concatenate(self._codes) if len(self._codes) > 1 else None)
        self._pad()
        return Cells(self._texts, np.concatenate(self._codes), np.frombuffer(self._parsed), self._kind)

    def _pad(self) -> None:
        self._parsed += np.full(self._rows - len(self._parsed) // 8, np.nan).data


def number_text(value: float) -> str:
    """The trailing zero keeps 1.067 from being read as a thousand and sixty-seven."""
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")


def _taken(table: NDArray[Any], codes: NDArray[np.signedinteger]) -> NDArray[Any]:
    """By blocks, since NumPy would first widen all the codes to eight bytes each."""
    taken = np.empty(len(codes), table.dtype)
    for start in range(0, len(codes), _BLOCK_ROWS):
        taken[start : start + _BLOCK_ROWS] = table.take(codes[start : start + _BLOCK_ROWS])
    return taken


def _index_type(count: int) -> type[np.signedinteger]:
    return np.int16 if count < 2**15 else np.int32
