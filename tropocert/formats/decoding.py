"""From bytes to text, however the file was saved."""

from __future__ import annotations

import codecs
import re

from tropocert.errors import InputError
from tropocert.formats.base import Document

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Western text seldom has three such letters in a row. The second pattern is a letter of UTF-8.
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][\xa1-\xbf]")
_HEAD_BYTES = 16_384
#: Windows-1252, with its five unassigned bytes read as Latin-1 reads them.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def decode(document: Document, encoding: str | None = None) -> str:
    """The text, with every line ending in a bare newline and no byte-order mark.

    What the bytes say of themselves comes first (a byte-order mark, UTF-16), then `encoding`, then UTF-8,
    and last Windows-1252.
    """
    data = document.data
    codec = _marked(data) or encoding
    if not codec and (at := data.find(0)) >= 0:
        raise _not_text(document, data.count(b"\n", 0, at))
    try:
        text = data.decode(codec or "utf-8")
    except LookupError:
        cure = "Set `encoding` to a name such as utf-8, cp1252, cp1251 or shift_jis."
        raise InputError(f"'{encoding}' is not a text encoding", document.name, cure=cure) from None
    except ValueError as error:
        if codec:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cure = "Check `encoding`, or save the file again as UTF-8."
            raise InputError(f"the text is not valid {codec}", document.name, line, cure) from None
        text = codecs.charmap_decode(data, "strict", _WESTERN)[0]
    if "\0" in text:
        raise _not_text(document, text.count("\n", 0, text.index("\0")))
    return _tidy(text)


def _not_text(document: Document, lines_before: int) -> InputError:
    cause = "the file holds NUL bytes, so it is damaged or is not text"
    return InputError(cause, document.name, lines_before + 1, "Download or save it again.")


def head(document: Document) -> str:
    """The start of a file, good enough to tell its format by. Never fails."""
    data = document.data[:_HEAD_BYTES]
    return _tidy(data.decode(_marked(data) or "utf-8", "replace"))


def is_guessed(document: Document, encoding: str | None) -> bool:
    """Whether `decode` fell back on Windows-1252, so that letters outside ASCII may be wrong."""
    if encoding or document.data.isascii() or _marked(document.data):
        return False
    try:
        document.data.decode()
    except UnicodeDecodeError:
        return True
    return False


def refuse_garbled(document: Document) -> None:
    """For a file with no `encoding` setting, whose words go into the dossier."""
    if is_guessed(document, None) and (match := _GARBLED.search(text := decode(document))):
        cause = f"the text at '{match[0]}' is in a code page that the file does not state"
        line = text.count("\n", 0, match.start()) + 1
        raise InputError(cause, document.name, line, "Save the file as UTF-8.")


def _marked(data: bytes) -> str | None:
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    start = data[:400]
    if b"\0" in start:
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 100:
            return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _tidy(text: str) -> str:
    if "\r" in text:
        # Converting line ends twice leaves two returns before a newline.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joining files leaves a mark in mid-file, a web page leaves no-break spaces, and DOS leaves Ctrl-Z.
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
