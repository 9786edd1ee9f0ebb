"""A file that the user keeps too: it is read as it was saved, and replaced whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.decoding import is_guessed

#: The longer marks first, as one of UTF-32 begins like one of UTF-16.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")


@dataclass(frozen=True)
class SavedText:
    """Lines, numbered as the readers number them, that give the same bytes back."""

    lines: list[str]
    codec: str
    #: A byte-order mark before the lines, and the Ctrl-Z of DOS after them.
    mark: str
    tail: str

    @classmethod
    def of(cls, document: Document) -> SavedText:
        codec = _codec(document)
        text = document.data.decode(codec, "surrogateescape")
        body = text.removeprefix("\ufeff").rstrip("\x1a")
        mark = "\ufeff" * text.startswith("\ufeff")
        return cls(_LINE.findall(body), codec, mark, text[len(mark) + len(body) :])

    @property
    def newline(self) -> str:
        first = self.lines[0] if self.lines else ""
        return first[len(first.rstrip("\r\n")) :] or "\n"

    def ended(self) -> list[str]:
        """The lines, ready for more to follow."""
        return [line if line.endswith(("\r", "\n")) else line + self.newline for line in self.lines]

    def encodings(self, lines: list[str]) -> list[bytes]:
        """As the file was saved, if that can hold these lines, and then as a spreadsheet saves UTF-8."""
        text, found = "".join(lines) + self.tail, []
        for codec, mark in ((self.codec, self.mark), ("utf-8", "\ufeff")):
            with suppress(UnicodeError):
                found.append(
                    (mark + text).encode(codec, "surrogateescape" if codec == "cp1252" else "strict")
                )
        return found


def _codec(document: Document) -> str:
    data = document.data
    for codec in _MARKED:
        if data.startswith(codecs.encode("\ufeff", codec)):
            return codec
    if 0 in data:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return "cp1252" if is_guessed(document, None) else "utf-8"


def content(path: Path) -> bytes | None:
    """None if there is no such file."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path.name) from None


def replace_content(path: Path, old: bytes | None, new: bytes) -> None:
    """Only if the file still holds `old`. A link to it stays a link, and it keeps its permissions."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}")
    try:
        if old is not None and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise InputError("is read-only, so nothing was saved", path.name, cure="Make it writable.")
        with draft.open("xb") as file:
            file.write(new)
            file.flush()
            os.fsync(file.fileno())
        if content(target) != old:
            raise InputError("was changed elsewhere just now, and is left so", path.name, cure="Try again.")
        if old is not None:
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        cure = "Close any program that holds it, and try again." if old is not None else None
        raise InputError(f"cannot be written ({error.strerror})", path.name, cure=cure) from None
    finally:
        with suppress(OSError):
            draft.unlink()
