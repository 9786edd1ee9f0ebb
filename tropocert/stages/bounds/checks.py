"""Tests the overall and group bounds on every slice of a network's residuals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from tropocert.analysis.paired import round_up
from tropocert.analysis.paired_groups import within
from tropocert.arrays import Mask
from tropocert.evidence.checks import Check, Verdict, stations_covered
from tropocert.models.base import Place
from tropocert.protection.slice_limits import Limit, limits
from tropocert.protection.slices import Slices
from tropocert.results.base import Pair
from tropocert.results.bounds import Group, ModelBounds
from tropocert.results.paired import Criterion
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.claims import claimed
from tropocert.stages.bounds.fitting import covering
from tropocert.stages.bounds.summary import (
    FEWEST_SAMPLES,
    Fit,
    PairedSummary,
    Screened,
    screened_stations,
    summarise,
)
from tropocert.text import counted
from tropocert.times import iso

ENVELOPE = "−β + σ·min(z, 0) ≤ residual ≤ β + σ·max(z, 0) for every sample of every station"
Case = tuple[Pair, Mapping[str, Screened]]


@dataclass(frozen=True)
class Wording:
    """What differs between the checks of the envelope and of the risk."""

    criterion: Criterion
    chapter: str
    rule: str
    overall_claim: str
    groups_claim: str
    #: Describes a broken limit of this bound at this station.
    breach: Callable[[Limit, Pair, Screened], str]


def stations_in(group: Group, places: Mapping[str, Place]) -> list[str]:
    """The stations that a group's bound applies to."""
    south_deg, north_deg = group["lat_min_deg"], group["lat_max_deg"]
    return [key for key, place in places.items() if within(place.lat_deg, south_deg, north_deg)]


def screened_fits(summaries: Mapping[str, Mapping[str, PairedSummary]], model: str) -> dict[str, Fit]:
    """By station, for those that have samples."""
    return {key: station.fit for key, station in screened_stations(summaries, model).items()}


def test(network: Network, published: Published) -> list[Check]:
    claims = "holds every residual", "holds its residuals"
    return list(checks(network, published, Wording("envelope", "bounds", ENVELOPE, *claims, _outside)))


def _outside(limit: Limit, bound: Pair, station: Screened) -> str:
    among = f", among its samples{limit.name}" if limit.name else ""
    return f"{limit.station} at {iso(limit.time_s)} lies {round_up(-limit.margin):.4f} m outside{among}"


def checks(network: Network, published: Published, wording: Wording) -> Iterator[Check]:
    """A station outside every group meets only the overall bound."""
    summaries = network.summaries(summarise)
    for model, entry in published.items():
        stations, overall = screened_stations(summaries, model), entry["overall"]
        trial = _Trial(model, entry, stations, len(network.places), wording)
        title = f"The overall bound (β = {overall['beta_m']:g} m, σ = {overall['sigma_m']:g} m)"
        yield trial.check("overall", f"{title} {wording.overall_claim}", [(overall, stations)])
        cases: list[Case] = [
            (group, {key: stations[key] for key in stations_in(group, network.places) if key in stations})
            for group in entry.get("groups", [])
        ]
        if cases:
            yield trial.check("groups", f"Each latitude group's bound {wording.groups_claim}", cases)


@dataclass(frozen=True)
class _Trial:
    model: str
    entry: ModelBounds
    stations: Mapping[str, Screened]
    #: With those that have no residual of this model.
    network_size: int
    wording: Wording

    def check(self, part: str, claim: str, cases: Sequence[Case]) -> Check:
        wording = self.wording
        heading = f"{self.model}.{part}.{wording.criterion}", wording.chapter, claim, wording.rule
        found = self._limits(cases, lambda slices: claimed(self.entry, slices))
        tested = {limit.station: self.stations[limit.station] for limit, _ in found}
        count, lack = stations_covered(len(tested), self.network_size), self._lack(part, cases)
        least = found[0][0] if found else None
        verdict: Verdict
        if least and not least.holds:
            broken = len({limit.station for limit, _ in found if not limit.holds})
            verdict = "fail"
            value = f"{self._breach(*found[0])}; broken at {broken:,} of {counted(len(tested), 'station')}"
        elif least is None or lack:
            verdict, value = "insufficient_data", f"not broken at {count}, but {lack}"
        else:
            samples = counted(sum(station.fit.n for station in tested.values()), "sample")
            verdict = "pass"
            value = f"holds for {samples} of {count}, {covering(tested):,} with every season"
            value += f"; least room at {least.station}{least.name}"
        if outside := len(self.stations) - len(tested):
            value += f"; {counted(outside, 'station')} outside every group, left to the overall bound"
        return Check(
            *heading,
            value,
            verdict,
            margin=least.margin if least and math.isfinite(least.margin) else None,
            margin_unit="m" if wording.criterion == "envelope" else "factor",
            model=self.model,
            station=least.station if least else None,
            epoch=iso(least.time_s) if least else None,
            amount_m=max(one.least_beta_m - bound["beta_m"] for one, bound in found)
            if verdict == "fail"
            else None,
            warning=None if verdict == "fail" else self._warning(part, cases),
        )

    def _limits(self, cases: Sequence[Case], chosen: Callable[[Slices], Mask]) -> list[tuple[Limit, Pair]]:
        """The tightest first."""
        found = []
        for bound, members in cases:
            slices = {key: station.slices for key, station in members.items()}
            own = limits(slices, bound["beta_m"], bound["sigma_m"], self.wording.criterion, chosen)
            found += [(limit, bound) for limit in own]
        return sorted(found, key=lambda one: one[0].margin)

    def _breach(self, limit: Limit, bound: Pair) -> str:
        return self.wording.breach(limit, bound, self.stations[limit.station])

    def _lack(self, part: str, cases: Sequence[Case]) -> str | None:
        """Why a bound that is not broken cannot pass."""
        where = " in {:,} of " + counted(len(cases), "group") if part == "groups" else ""
        if few := sum(not any(one.fit.bound for one in members.values()) for _, members in cases):
            return f"no station has {FEWEST_SAMPLES} samples{where.format(few)}"
        if brief := sum(not self._seasons_seen(*case) for case in cases):
            return f"no station covers the seasons{where.format(brief)}"
        return None

    def _seasons_seen(self, bound: Pair, members: Mapping[str, Screened]) -> bool:
        """A bound no smaller than the overall one rests on all that the overall one does."""
        overall = self.entry["overall"]
        as_wide = bound["beta_m"] >= overall["beta_m"] and bound["sigma_m"] >= overall["sigma_m"]
        return covering(self.stations if as_wide else members) > 0

    def _warning(self, part: str, cases: Sequence[Case]) -> str | None:
        found = self._limits(cases, lambda slices: ~claimed(self.entry, slices))
        broken = {limit.station for limit, _ in found if not limit.holds}
        if not broken:
            return None
        whose = "the overall" if part == "overall" else "a group's"
        return (
            f"{self.model}: {whose} bound is broken in a slice at {counted(len(broken), 'station')}: "
            f"{self._breach(*found[0])}. The file does not claim that slice, so this is no failure."
        )
