"""The integrity-risk check of the overall and group bounds. The extremes stage tests its own band models."""

from __future__ import annotations

import math
from collections.abc import Mapping

from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict, stations_covered
from tropocert.protection.risk import K_V, Assessment, assess
from tropocert.protection.slice_limits import Limit
from tropocert.results.base import Pair
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.checks import Wording, checks
from tropocert.stages.bounds.fitting import covering
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Screened
from tropocert.text import counted
from tropocert.times import iso

CRITERION = f"risk ≤ 2Q({K_V}) in every geometry and error budget, at every station"
Stations = Mapping[str, Screened]
_CLAIM = "keeps the integrity risk"
_HPL_CLAIM = f"{_CLAIM} of the HPL"
_HPL_CRITERION = "risk ≤ 2Q(K) along the major axis, for K = 6.0 and 6.18, at every station"


def test(network: Network, published: Published) -> list[Check]:
    vertical = Wording("risk", "protection", CRITERION, _CLAIM, _CLAIM, _breach)
    horizontal = Wording("hpl_risk", "protection", _HPL_CRITERION, _HPL_CLAIM, _HPL_CLAIM, _hpl_breach)
    return [*checks(network, published, vertical), *checks(network, published, horizontal)]


def _assessed(bound: Pair, stations: Stations) -> Assessment | None:
    """On whole records."""
    return assess({key: one.sizes for key, one in stations.items()}, bound["beta_m"], bound["sigma_m"])


def verdict_of(found: Assessment, with_seasons: int) -> Verdict:
    """A short record can break a bound, but cannot show that it holds."""
    return "fail" if not found.passes else "pass" if with_seasons else "insufficient_data"


def witnesses(bound: Pair, stations: Stations) -> Stations:
    """The records that can speak against somebody else's bound."""
    given = bound["beta_m"], bound["sigma_m"], FEWEST_SAMPLES
    return {key: one for key, one in stations.items() if one.sizes.can_refute(*given)}


def risk_finding(model: str, part: str, title: str, bound: Pair, stations: Stations) -> Check:
    """The verdict on somebody else's bound, which makes no claim about the slices of a record."""
    claim = f"{title} (β = {bound['beta_m']:g} m, σ = {bound['sigma_m']:g} m) {_CLAIM}"
    heading, heard = (f"{model}.{part}.risk", "protection", claim, CRITERION), witnesses(bound, stations)
    found = _assessed(bound, heard)
    if not found:
        reason = f"no station has {FEWEST_SAMPLES} samples"
        return Check(*heading, reason, "insufficient_data", margin_unit="factor", model=model)
    verdict = verdict_of(found, covering(heard))
    values = {
        "pass": f"holds at {stations_covered(len(heard), len(stations))}; least room at {found.station}",
        "fail": f"{_excess(found.station, found.worst_ratio, found.shortfall_m)}; "
        f"broken at {len(found.failing):,} of {counted(len(heard), 'station')}",
        "insufficient_data": "not broken, but no station covers the seasons",
    }
    return Check(
        *heading,
        values[verdict],
        verdict,
        margin=found.factor if math.isfinite(found.factor) else None,
        margin_unit="factor",
        model=model,
        station=found.station,
        # The risk belongs to a whole record. This is the epoch of its largest residual.
        epoch=iso(found.time_s),
        amount_m=None if found.passes else found.shortfall_m,
    )


def _breach(limit: Limit, bound: Pair, station: Screened) -> str:
    """Only the whole record keeps the histogram that the ratio needs."""
    whole = None if limit.name else _assessed(bound, {limit.station: station})
    lack_m = limit.least_beta_m - bound["beta_m"]
    return _excess(limit.station + limit.name, whole.worst_ratio if whole else None, lack_m)


def _hpl_breach(limit: Limit, bound: Pair, station: Screened) -> str:
    return _excess(limit.station, None, limit.least_beta_m - bound["beta_m"])


def _excess(where: str, ratio: float | None, lack_m: float) -> str:
    size = "above"
    if ratio is not None:
        times = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
        size = f"{times} times" if ratio >= 1.01 else "not provably under"
    return f"the risk at {where} is {size} the allowed; β lacks {round_up(lack_m):.4f} m"
