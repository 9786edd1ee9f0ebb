"""bounds.json. Users write this file too, so its types carry the limits that `check` enforces."""

from typing import Annotated, Literal, NotRequired

from pydantic import AfterValidator, Field

from tropocert.results.base import Closed
from tropocert.results.bounds_dynamics import ProcessModels
from tropocert.results.bounds_extremes import BandModels

Length = Annotated[float, Field(ge=0, strict=True)]
Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]


class Origin(Closed):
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
    beta_set_by: NotRequired[Origin | None]
    sigma_set_by: NotRequired[Origin | None]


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


class Parts(Closed, total=False):
    """What the stages after the paired bounds add to a model's entry."""

    extremes: BandModels
    dynamics: ProcessModels


class ModelBounds(Parts):
    overall: Overall
    groups: NotRequired[list[Annotated[Group, AfterValidator(_south_first)]]]


class Bounds(Closed):
    """The bounds that a study publishes, and that `tropocert check` tests."""

    format_version: NotRequired[Literal[1]]
    title: NotRequired[str]
    simulated: NotRequired[bool]
    models: Annotated[dict[str, ModelBounds], Field(min_length=1)]
