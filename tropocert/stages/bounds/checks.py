"""The "overall" and "groups" parts of bounds.json, and their test against a network's residuals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from tropocert.analysis.paired import round_up
from tropocert.analysis.paired_groups import within
from tropocert.arrays import Json
from tropocert.evidence.checks import Check, Verdict
from tropocert.models.base import Place
from tropocert.stages.base import Network
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Fit, ModelSummary
from tropocert.text import counted
from tropocert.times import iso

ENVELOPE = "−β + σ·min(z, 0) ≤ residual ≤ β + σ·max(z, 0) for every sample of every station"


class Part(BaseModel):
    """Of bounds.json."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class SetBy(Part):
    """The sample that set a value."""

    station: str
    epoch: str
    file: str | None = None
    sha256: str | None = None


class Overall(Part):
    beta_m: float = Field(ge=0, strict=True, description="The bias of the paired bound, in metres.")
    sigma_m: float = Field(ge=0, strict=True, description="Its standard deviation, in metres.")
    beta_set_by: SetBy | None = None
    sigma_set_by: SetBy | None = None


class Group(Overall):
    """Applies to every station between the two latitudes, both included, whatever `stations` lists."""

    lat_min_deg: float = Field(ge=-90, le=90, strict=True)
    lat_max_deg: float = Field(ge=-90, le=90, strict=True)
    stations: list[str] = Field(default_factory=list, description="The stations that it was made from.")

    @model_validator(mode="after")
    def _south_first(self) -> Self:
        if self.lat_min_deg > self.lat_max_deg:
            raise ValueError("lat_min_deg is above lat_max_deg")
        return self


@dataclass(frozen=True)
class Margin:
    """How far inside an envelope a station's nearest sample lies; negative outside."""

    margin_m: float
    station: str
    time_s: int

    @property
    def breach(self) -> str:
        """In words, for a negative margin."""
        return f"{self.station} at {iso(self.time_s)} lies {round_up(-self.margin_m):.4f} m outside"


def stations_in(group: Json, places: Mapping[str, Place]) -> list[str]:
    """The stations that a group's bound applies to."""
    south_deg, north_deg = group["lat_min_deg"], group["lat_max_deg"]
    return [key for key, place in places.items() if within(place.lat_deg, south_deg, north_deg)]


def margins(beta_m: float, sigma_m: float, fits: Mapping[str, Fit]) -> list[Margin]:
    needed = {key: fit.envelope_bias(sigma_m) for key, fit in fits.items()}
    return [Margin(beta_m - needed_m, key, time_s) for key, (needed_m, time_s) in needed.items()]


def screened_fits(summaries: Mapping[str, Mapping[str, ModelSummary]], model: str) -> dict[str, Fit]:
    """By station, for those that have samples."""
    parts = {key: summary[model].screened for key, summary in summaries.items() if model in summary}
    return {key: part.fit for key, part in parts.items() if part}


def test(network: Network, published: Json) -> list[Check]:
    """Test each bound by its envelope. A station outside every group meets only the overall one."""
    summaries = network.summaries("bounds")
    checks = []
    for model, parts in published["models"].items():
        fits = screened_fits(summaries, model)
        if overall := parts.get("overall"):
            claim = f"The overall bound (β = {overall['beta_m']:g} m, σ = {overall['sigma_m']:g} m) holds"
            found = margins(overall["beta_m"], overall["sigma_m"], fits)
            checks.append(_check(model, "overall", f"{claim} every residual", found, fits, ""))
        if groups := parts.get("groups"):
            checks.append(_groups_check(model, groups, fits, network.places))
    return checks


def _groups_check(
    model: str, groups: Sequence[Json], fits: dict[str, Fit], places: dict[str, Place]
) -> Check:
    found, empty = [], 0
    for group in groups:
        members = {key: fits[key] for key in stations_in(group, places) if key in fits}
        found += margins(group["beta_m"], group["sigma_m"], members)
        empty += not _enough(members)
    note = f"; too little data for {empty:,} of {counted(len(groups), 'group')}" if empty else ""
    if outside := len(fits.keys() - {margin.station for margin in found}):
        note += f"; {counted(outside, 'station')} outside every group, left to the overall bound"
    check = _check(model, "groups", "Each latitude group's bound holds its residuals", found, fits, note)
    return replace(check, verdict="insufficient_data") if empty and check.verdict == "pass" else check


def _enough(fits: Mapping[str, Fit]) -> bool:
    return any(fit.n >= FEWEST_SAMPLES for fit in fits.values())


def _check(model: str, part: str, claim: str, found: list[Margin], fits: dict[str, Fit], note: str) -> Check:
    name = f"{model}.{part}.envelope"
    if not found:
        return Check(name, "bounds", claim, ENVELOPE, f"no residuals{note}", "insufficient_data", model=model)
    least = min(found, key=lambda margin: margin.margin_m)
    tested = {margin.station for margin in found}
    verdict: Verdict
    if least.margin_m < 0:
        broken = len({margin.station for margin in found if margin.margin_m < 0})
        verdict = "fail"
        value = f"{least.breach}; broken at {broken:,} of {counted(len(tested), 'station')}"
    elif _enough({key: fits[key] for key in tested}):
        verdict = "pass"
        samples = counted(sum(fits[key].n for key in tested), "sample")
        value = f"{samples} of {counted(len(tested), 'station')} inside; least room at {least.station}"
    else:
        verdict, value = "insufficient_data", f"all samples inside, but no station has {FEWEST_SAMPLES}"
    return Check(
        name,
        "bounds",
        claim,
        ENVELOPE,
        value + note,
        verdict,
        margin=least.margin_m,
        model=model,
        station=least.station,
        epoch=iso(least.time_s),
        amount_m=-least.margin_m if verdict == "fail" else None,
    )
