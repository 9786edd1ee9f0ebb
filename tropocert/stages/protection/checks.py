"""The integrity-risk check of the overall and group bounds. The extremes stage tests its own band models."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict
from tropocert.protection.risk import K_V, Assessment, Magnitudes, assess
from tropocert.results.base import Pair
from tropocert.results.bounds import Group
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.checks import stations_in
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.protection.summary import screened, summarise
from tropocert.text import counted
from tropocert.times import iso

CRITERION = f"risk ≤ 2Q({K_V}) in every geometry and error budget, at every station"
Stations = Mapping[str, Magnitudes]


def in_group(network: Network, stations: Stations, group: Group) -> dict[str, Magnitudes]:
    return {key: stations[key] for key in stations_in(group, network.places) if key in stations}


def test(network: Network, published: Published) -> list[Check]:
    summaries = network.summaries(summarise)
    checks = []
    for model, parts in published.items():
        stations = screened(summaries, model)
        if overall := parts.get("overall"):
            checks.append(
                _check(model, "overall", _claim("The overall bound", overall), [(overall, stations)])
            )
        if groups := parts.get("groups"):
            cases = [(group, in_group(network, stations, group)) for group in groups]
            claim = "Each latitude group's bound keeps the integrity risk"
            checks.append(_check(model, "groups", claim, cases))
    return checks


def risk_finding(model: str, part: str, title: str, bound: Pair, stations: Stations) -> Check:
    """The verdict on somebody else's bound."""
    return _check(model, part, _claim(title, bound), [(bound, witnesses(bound, stations))])


def witnesses(bound: Pair, stations: Stations) -> Stations:
    """The records that can speak against somebody else's bound."""
    return {
        key: one
        for key, one in stations.items()
        if one.can_refute(bound["beta_m"], bound["sigma_m"], FEWEST_SAMPLES)
    }


def _claim(title: str, bound: Pair) -> str:
    return f"{title} (β = {bound['beta_m']:g} m, σ = {bound['sigma_m']:g} m) keeps the integrity risk"


def verdict_of(found: Assessment, stations: Stations) -> Verdict:
    return "fail" if not found.passes else "pass" if _long_enough(stations) else "insufficient_data"


def _long_enough(stations: Stations) -> bool:
    """A short record can break a bound, but cannot show that it holds."""
    return any(map(_is_long, stations.values()))


def _is_long(sizes: Magnitudes) -> bool:
    return bool(sizes.count.sum() >= FEWEST_SAMPLES)


def _check(model: str, part: str, claim: str, cases: Sequence[tuple[Pair, Stations]]) -> Check:
    heading = (f"{model}.{part}.risk", "protection", claim, CRITERION)
    found = [
        result for bound, stations in cases if (result := assess(stations, bound["beta_m"], bound["sigma_m"]))
    ]
    if not found:
        reason = f"no station has {FEWEST_SAMPLES} samples"
        return Check(*heading, reason, "insufficient_data", margin_unit="factor", model=model)
    least = min(found, key=lambda one: one.factor)
    tested = {key: sizes for _, stations in cases for key, sizes in stations.items()}
    count = counted(len(tested), "station")
    verdict: Verdict
    if not least.passes:
        broken = {key for one in found for key in one.failing}
        verdict, value = "fail", f"{_failure(least)}; broken at {len(broken):,} of {count}"
    elif short := sum(not _long_enough(stations) for _, stations in cases):
        where = f" in {short:,} of {len(cases):,} groups" if len(cases) > 1 else ""
        verdict, value = (
            "insufficient_data",
            f"not broken, but no station has {FEWEST_SAMPLES} samples{where}",
        )
    else:
        verdict, value = "pass", f"holds at {count}; least room at {least.station}"
    return Check(
        *heading,
        value,
        verdict,
        margin=least.factor if math.isfinite(least.factor) else None,
        margin_unit="factor",
        model=model,
        station=least.station,
        # The risk belongs to a whole record. This is the epoch of its largest residual.
        epoch=iso(least.time_s),
        amount_m=None if least.passes else least.shortfall_m,
    )


def _failure(least: Assessment) -> str:
    ratio = least.worst_ratio
    size = (
        f"{ratio:,.0f} times"
        if ratio >= 100
        else f"{ratio:.3g} times"
        if ratio >= 1.01
        else "not provably under"
    )
    return f"the risk at {least.station} is {size} the allowed; β lacks {round_up(least.shortfall_m):.4f} m"
