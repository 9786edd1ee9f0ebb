"""bounds.json. Users write this file too, so its types carry the limits that `check` enforces."""

from typing import Annotated, Literal, NotRequired

from pydantic import AfterValidator, BeforeValidator, Field

from tropocert.results.base import Closed
from tropocert.results.bounds_domain import OrderedDomain
from tropocert.results.bounds_dynamics import ProcessModels
from tropocert.results.bounds_extremes import BandModels
from tropocert.results.bounds_new_sites import NewSiteBound

Length = Annotated[float, Field(ge=0, strict=True)]
Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]


class SetBy(Closed):
    """The sample that set a value."""

    station: str
    epoch: str
    file: NotRequired[str | None]
    sha256: NotRequired[str | None]


class Overall(Closed):
    beta_m: Length
    """The bias of the paired bound, in metres."""
    sigma_m: Length
    """Its standard deviation, in metres."""
    beta_set_by: NotRequired[SetBy | None]
    sigma_set_by: NotRequired[SetBy | None]


class Group(Overall):
    """Applies to every station between the two latitudes, both included, whatever `stations` lists."""

    lat_min_deg: Latitude
    lat_max_deg: Latitude
    stations: NotRequired[list[str]]
    """The stations that it was made from."""


def _south_first(group: Group) -> Group:
    if group["lat_min_deg"] > group["lat_max_deg"]:
        raise ValueError("lat_min_deg is above lat_max_deg")
    return group


class ModelBounds(Closed):
    overall: Overall
    holds_by: NotRequired[list[Literal["year", "month"]]]
    """The slices of a record that the bounds claim to hold alone. One that is not listed can only warn."""
    domain: NotRequired[OrderedDomain]
    new_sites: NotRequired[NewSiteBound]
    groups: NotRequired[list[Annotated[Group, AfterValidator(_south_first)]]]
    extremes: NotRequired[BandModels]
    dynamics: NotRequired[ProcessModels]


def _without_blanks(entry: object) -> object:
    """A part that is null or an empty list counts as left out."""
    if not isinstance(entry, dict):
        return entry
    blank = ModelBounds.__annotations__.keys() - {"overall"}
    return {key: part for key, part in entry.items() if part not in (None, []) or key not in blank}


class Bounds(Closed):
    """The bounds that a study publishes, and that `tropocert check` tests."""

    format_version: NotRequired[Literal[1]]
    title: NotRequired[str]
    simulated: NotRequired[bool]
    models: Annotated[
        dict[str, Annotated[ModelBounds, BeforeValidator(_without_blanks)]], Field(min_length=1)
    ]
