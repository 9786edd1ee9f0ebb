"""Last touches to the HTML that is laid out as pages."""

from __future__ import annotations

import re

_MARKUP = re.compile(r"(<style.*?</style>|<pre.*?</pre>|<[^>]*>)", re.DOTALL)
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:m|mm|km|s|min|h|d|dB|Hz|hPa|K|°C|%)(?![\w-]))")
_AFTER_SYMBOL = re.compile(r"(?<=[βστξεK]) = ")
_BEFORE_BLOCK = re.compile(r'\s+(?=</(?:p|div|td|li|figcaption)>|<span class="(?:aside|source)">)')


def typeset(html: str) -> str:
    """Ties a number to its unit and a symbol to its value.

    It also drops the space that ends a block: if only that overflows, WeasyPrint breaks after the first word.
    """
    pieces = _MARKUP.split(_BEFORE_BLOCK.sub("", html))
    pieces[::2] = [
        _AFTER_SYMBOL.sub("\u00a0=\u00a0", _BEFORE_UNIT.sub("\u00a0", text)) for text in pieces[::2]
    ]
    return "".join(pieces)
