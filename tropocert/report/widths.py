"""Spares WeasyPrint the measuring of table text that it has measured before, as most cells repeat.

This reaches into WeasyPrint. Should a later one be built otherwise, each cell is measured as usual.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from weasyprint.layout import preferred

#: All of a style that can change the width of a text, or where it may break.
_PROPERTIES = (
    "font_family", "font_size", "font_weight", "font_style", "font_stretch", "font_kerning",
    "font_feature_settings", "font_variation_settings", "font_language_override", "font_variant_alternates",
    "font_variant_caps", "font_variant_east_asian", "font_variant_ligatures", "font_variant_numeric",
    "font_variant_position", "letter_spacing", "word_spacing", "tab_size", "white_space", "overflow_wrap",
    "word_break", "direction", "lang",
)  # fmt: skip


@contextmanager
def remembered_widths() -> Iterator[None]:
    """For one document, in one thread at a time."""
    measure: Any = getattr(preferred, "split_first_line", None)
    looks: dict[int, tuple[Any, int]] = {}
    numbers: dict[tuple[Any, ...], int] = {}
    known: dict[tuple[Any, ...], Any] = {}

    def remembering(text: str, style: Any, context: Any, *arguments: Any, **options: Any) -> Any:
        if style["hyphens"] == "auto":
            return measure(text, style, context, *arguments, **options)
        if id(style) not in looks:  # the style is held, so that its id stays its own
            look = tuple(style[name] for name in _PROPERTIES)
            looks[id(style)] = style, numbers.setdefault(look, len(numbers))
        key = (text, looks[id(style)][1], *arguments, *options.items())
        if key not in known:
            known[key] = measure(text, style, context, *arguments, **options)
        return known[key]

    if measure:
        preferred.split_first_line = remembering
    try:
        yield
    finally:
        if measure:
            preferred.split_first_line = measure
