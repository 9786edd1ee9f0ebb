"""One column's cells: as text, or as the numbers or times that a library has already made of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.tables.numbers import is_blank

#: Numbers go by their decimal mark. Times are seconds since 1970, on the table's own clock or in UTC.
Kind = Literal["text", ".", ",", "time", "utc"]
_SAMPLE = 200


@dataclass(frozen=True)
class Cells:
    """Readers work on `texts`, which are few in a large table, and `spread` the results over the rows."""

    texts: list[str]
    #: Each row's place in `texts`, or -1 where `parsed` has its value. None if each row has its own text.
    codes: NDArray[np.signedinteger] | None = None
    #: NaN for an empty cell, and for a row that has a text.
    parsed: Floats | None = None
    kind: Kind = "text"

    @classmethod
    def of_values(cls, values: Floats, kind: Kind) -> Cells:
        return cls([], np.broadcast_to(np.int8(-1), len(values)), values, kind)

    @classmethod
    def of_runs(cls, texts: Sequence[str], rows: Sequence[int] | Ints) -> Cells:
        """Each text, repeated over its number of rows."""
        return cls(list(texts), np.repeat(np.arange(len(texts), dtype=_index_type(len(texts))), rows))

    @classmethod
    def joined(cls, pieces: Sequence[Cells]) -> Cells:
        if len(pieces) == 1:
            return pieces[0]
        texts = [text for piece in pieces for text in piece.texts]
        kind: Kind = next((piece.kind for piece in pieces if piece.parsed is not None), "text")
        codes = np.full(sum(map(len, pieces)), -1, _index_type(len(texts)))
        parsed = None if kind == "text" else np.full(len(codes), np.nan)
        row = known = 0
        for piece in pieces:
            if parsed is not None and piece.parsed is not None:
                parsed[row : row + len(piece)] = piece.parsed
            else:
                codes[row : row + len(piece)] = piece.spread(np.arange(known, known + len(piece.texts)))
            row, known = row + len(piece), known + len(piece.texts)
        return cls(texts, codes, parsed, kind)

    def __len__(self) -> int:
        return len(self.texts if self.codes is None else self.codes)

    def __getitem__(self, row: int) -> str:
        code = row if self.codes is None else int(self.codes[row])
        return self.texts[code] if code >= 0 or self.parsed is None else self._written(self.parsed[row])

    def row_of(self, text: str) -> int:
        at = self.texts.index(text)
        return at if self.codes is None else int((self.codes == at).argmax())

    def spread(self, by_text: ArrayLike, by_parsed: NDArray[Any] | None = None) -> NDArray[Any]:
        """A value a row, from one a text. Other rows take theirs from `by_parsed`, or else from `parsed`."""
        table = np.asarray(by_text)
        if self.codes is None:
            return table
        if self.parsed is None:
            return np.asarray(table[self.codes])
        values, rows = self.parsed.copy() if by_parsed is None else by_parsed, np.flatnonzero(self.codes >= 0)
        values[rows] = table[self.codes[rows]]
        return values

    def filled(self) -> Mask:
        marks = {text for text in set(self.texts) if is_blank(text)}
        by_text = np.array([text not in marks for text in self.texts], bool)
        return self.spread(by_text, None if self.parsed is None else ~np.isnan(self.parsed))

    def sample(self) -> list[str]:
        """The first cells that are not blank."""
        head = (
            self.texts[:_SAMPLE] if self.codes is None else map(self.__getitem__, range(len(self))[:_SAMPLE])
        )
        found = [text for text in head if not is_blank(text)]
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
        renumbered = np.array([places[text] for text in texts], _index_type(len(places)))
        return Cells(list(places), renumbered if codes is None else renumbered[codes])

    def ids(self) -> NDArray[np.signedinteger]:
        """A number a row, the same for equal cells."""
        cells = self.distinct()
        return cells.spread(np.arange(len(cells.texts), dtype=_index_type(len(cells.texts))))

    def _written(self, value: float) -> str:
        if not abs(value) < 1e30:
            return ""
        if self.kind in ("time", "utc"):
            text = str(np.datetime64(round(value), "s")).replace("T", " ")
            return text + "Z" if self.kind == "utc" else text.removesuffix(" 00:00:00")
        return number_text(float(value)).replace(".", self.kind)


def number_text(value: float) -> str:
    """The trailing zero keeps 1.067 from being read as a thousand and sixty-seven."""
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")


def _index_type(count: int) -> type[np.signedinteger]:
    return np.int16 if count < 2**15 else np.int32
