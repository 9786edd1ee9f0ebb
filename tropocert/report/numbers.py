"""How the dossier writes numbers: the filters that templates use. A missing value is a dash."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

from markupsafe import Markup, escape

from tropocert.text import counted

DASH = "–"
_SPACE = "\u00a0"
_WIDE = Context(prec=400)
#: Cells of the attached tables arrive as text.
Number = float | int | str | None


def _value(number: Number) -> float | None:
    value = math.nan if number is None or number == "" else float(number)
    return value if math.isfinite(value) else None


def _fixed(number: Number, digits: int, rounding: str, sign: str = "") -> str:
    value = _value(number)
    if value is None:
        return DASH
    # Through the shortest decimal form, so that a bound stored as 0.07 is not rounded up to 0.0701.
    rounded = Decimal(repr(value)).quantize(Decimal(1).scaleb(-digits), rounding, _WIDE)
    return f"{rounded:{sign},f}".replace("-", "−") if rounded else f"{abs(rounded):f}"


def num(number: Number, digits: int = 3) -> str:
    return _fixed(number, digits, ROUND_HALF_EVEN)


def signed(number: Number, digits: int = 3) -> str:
    return _fixed(number, digits, ROUND_HALF_EVEN, "+")


def up(number: Number, digits: int = 4) -> str:
    """For a bound, which must never be printed smaller than it is."""
    return _fixed(number, digits, ROUND_CEILING)


def down(number: Number, digits: int = 4) -> str:
    """For a margin, which must never be printed larger than it is."""
    return _fixed(number, digits, ROUND_FLOOR)


def mm(metres: Number, digits: int = 0) -> str:
    value = _value(metres)
    return DASH if value is None else num(value * 1000, digits)


def sig(number: Number, digits: int = 3) -> str:
    value = _value(number)
    if not value:
        return DASH if value is None else "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(power)
    if -3 <= exponent < 6:
        return num(float(f"{mantissa}e{exponent}"), max(0, digits - 1 - exponent))
    return Markup("{}\u00a0×\u00a010<sup>{}</sup>").format(mantissa.replace("-", "−"), num(exponent, 0))


def percent(fraction: Number, digits: int = 1) -> str:
    """'All' and 'none' are claims, so nothing else is rounded to them."""
    value = _value(fraction)
    if value is None:
        return DASH
    step = 10.0**-digits
    if 0 < value * 100 < step:
        return f"<{_SPACE}{num(step, digits)}{_SPACE}%"
    if 100 - step < value * 100 < 100:
        return f">{_SPACE}{num(100 - step, digits)}{_SPACE}%"
    return f"{num(value * 100, digits)}{_SPACE}%"


def count(number: Number, noun: str = "", plural: str | None = None) -> str:
    value = _value(number)
    if value is None:
        return DASH
    return counted(round(value), noun, plural) if noun else num(value, 0)


def _angle(degrees: Number, digits: int, negative: str, positive: str) -> str:
    value = _value(degrees)
    if value is None:
        return DASH
    side = f"{_SPACE}{negative if value < 0 else positive}" if value else ""
    return f"{num(abs(value), digits)}°{side}"


def lat(degrees: Number, digits: int = 1) -> str:
    return _angle(degrees, digits, "S", "N")


def lon(degrees: Number, digits: int = 1) -> str:
    value = _value(degrees)
    return _angle(value - 360 if value is not None and value > 180 else value, digits, "W", "E")


def date(iso: str | None) -> str:
    return Markup('<span class="whole">{}</span>').format(iso[:10]) if iso else DASH


def epoch(iso: str | None) -> str:
    return Markup('<span class="whole">{}</span>').format(iso[:16].replace("T", " ")) if iso else DASH


def duration(seconds: Number) -> str:
    value = _value(seconds)
    if value is None:
        return DASH
    units = ((86_400, 86_400, "d"), (7200, 3600, "h"), (60, 60, "min"), (-math.inf, 1, "s"))
    size, unit = next((size, unit) for least, size, unit in units if value >= least)
    return f"{num(value / size, 1).removesuffix('.0')}{_SPACE}{unit}"


def powers(text: str) -> str:
    """Writes each number such as 1.4e-06 in a sentence with a power of ten."""

    def typeset(match: re.Match[str]) -> str:
        factor = "" if match[1] == "1" else f"{match[1]}{_SPACE}×{_SPACE}"
        return f"{factor}10<sup>{num(int(match[2]), 0)}</sup>"

    return Markup(re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e([-+]\d\d)\b", typeset, escape(text)))


def series(items: Iterable[object], limit: int = 6) -> str:
    words = [escape(item) for item in items]
    if len(words) > limit:
        words[limit - 1 :] = [Markup("{:,} more").format(len(words) - limit + 1)]
    return Markup(" and ").join(filter(None, [Markup(", ").join(words[:-1]), *words[-1:]]))


_NUMBERS = (num, signed, up, down, mm, sig, percent, count, lat, lon, date, epoch, duration)
FILTERS: dict[str, Callable[..., Any]] = {each.__name__: each for each in (*_NUMBERS, powers, series)}
