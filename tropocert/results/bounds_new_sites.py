"""The bound for new sites in bounds.json, with all that `tropocert lookup` needs."""

from itertools import pairwise
from typing import Annotated, NotRequired

from pydantic import AfterValidator, Field

from tropocert.results.base import Closed
from tropocert.results.bounds_domain import Height

_Length = Annotated[float, Field(ge=0, strict=True)]
_Share = Annotated[float, Field(gt=0, lt=1, strict=True)]


class AtHeight(Closed):
    height_m: Height
    """Above sea level."""
    beta_m: _Length
    sigma_m: _Length


class SiteStation(Closed):
    """A station whose record covers the seasons."""

    station: str
    lat_deg: Annotated[float, Field(ge=-90, le=90, strict=True)]
    lon_deg: Annotated[float, Field(ge=-360, le=360, strict=True)]
    height_m: Height


class ClimateTest(Closed):
    """No claim is made where |the model's yearly median difference from GPT2w| + 2·rms_m exceeds β."""

    rms_m: _Length
    """The error of that prediction at the study's stations."""


def _rising(points: list[AtHeight]) -> list[AtHeight]:
    if any(low["height_m"] >= high["height_m"] for low, high in pairwise(points)):
        raise ValueError("the heights must rise")
    return points


class NewSiteBound(Closed):
    coverage: _Share
    """The share of sites that it holds."""
    confidence: _Share
    by_height: Annotated[list[AtHeight], Field(min_length=1), AfterValidator(_rising)]
    """Joined by straight lines and held level above the last. Below the first there is no bound."""
    climatology: NotRequired[ClimateTest | None]
    """Null for a model that the climatology cannot test."""
    stations: NotRequired[list[SiteStation]]
    """The claim ends at their latitudes, and holds within 100 km and 500 m of height of each."""
