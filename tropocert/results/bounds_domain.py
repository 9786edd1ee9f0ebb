"""The domain of a model's bounds in bounds.json: where and when the data behind them lies."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from tropocert.results.base import Closed
from tropocert.times import DAY_S, from_iso

_Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
#: Above sea level.
Height = Annotated[float, Field(ge=-2_000, le=100_000, strict=True)]


def _epoch(text: str) -> str:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d)?Z?)?", text):
        raise ValueError("a date such as 2020-12-31, or an epoch such as 2020-12-31T23:55:00Z, is expected")
    from_iso(text)
    return text


class Domain(Closed):
    """Every limit is included. Heights are above sea level, and a date without a time is its whole day."""

    lat_min_deg: _Latitude
    lat_max_deg: _Latitude
    height_min_m: Height
    height_max_m: Height
    start: Annotated[str, AfterValidator(_epoch)]
    end: Annotated[str, AfterValidator(_epoch)]


def span_s(domain: Domain) -> tuple[int, int]:
    """The first and the last second."""
    return from_iso(domain["start"]), from_iso(domain["end"]) + (0 if "T" in domain["end"] else DAY_S - 1)


def _in_order(domain: Domain) -> Domain:
    first_s, last_s = span_s(domain)
    if domain["lat_min_deg"] > domain["lat_max_deg"]:
        raise ValueError("lat_min_deg is above lat_max_deg")
    if domain["height_min_m"] > domain["height_max_m"]:
        raise ValueError("height_min_m is above height_max_m")
    if first_s > last_s:
        raise ValueError("end is before start")
    return domain


OrderedDomain = Annotated[Domain, AfterValidator(_in_order)]
