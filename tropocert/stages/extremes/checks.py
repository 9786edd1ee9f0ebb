"""Tests the published band models against a network's residuals."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from tropocert.analysis.extremes_seasonal import K
from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict, stations_covered
from tropocert.protection.band_limits import (
    EVERY_SLICE,
    BandLimit,
    BandRecord,
    constant_limits,
    seasonal_limits,
)
from tropocert.protection.risk import K_V
from tropocert.protection.slices import slice_name
from tropocert.results.bounds_extremes import Band
from tropocert.results.paired import SliceKind
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.extremes.published import band_name, from_published, members
from tropocert.stages.extremes.summary import of_model, summarise
from tropocert.text import counted
from tropocert.times import iso

_TITLES = {"bsm": "band seasonal model", "bcm": "band constant model"}
#: Release 1.0.0 widened its models until the samples, each counted once, just passed. In a file that claims
#: no slice, weights that move the risk by no more than the test's rounding must not make that a failure.
_WEIGHTING_SLACK = 1.05
_CLAIMS = {"containment": "holds every residual", "risk": "keeps the integrity risk"}
_CRITERIA = {
    "containment": f"|residual| ≤ {K:.3f}·σ for every sample of every station in the band",
    "risk": f"risk ≤ 2Q({K_V}) in every geometry, at each station with {FEWEST_SAMPLES} samples or more: "
    "on its whole record, weighted by time, and in each year and calendar month",
}


@dataclass(frozen=True)
class _Tested:
    """One band's seasonal or constant model."""

    band: Band
    records: Mapping[str, BandRecord]
    #: By kind of test: in the slices that the file claims, and in the others, which can only warn.
    limits: dict[str, BandLimit]
    unclaimed: dict[str, BandLimit]


def test(network: Network, published: Published) -> list[Check]:
    summaries = network.summaries(summarise)
    checks = []
    for model, entry in published.items():
        stations = of_model(summaries, model)
        holds_by = entry.get("holds_by", [])
        bands = entry["extremes"]["bands"] if "extremes" in entry else []
        for form in _TITLES:
            given = [band for band in bands if band.get("bsm" if form == "bsm" else "bcm_sigma_m")]
            calls = [(form, band, members(band, stations, network.places), holds_by) for band in given]
            found = [
                _Tested(band, records, *limits)
                for (_, band, records, _), limits in zip(calls, network.cached(limits_of, calls), strict=True)
            ]
            checks += [_check(model, form, kind, found, len(network.places)) for kind in _CLAIMS if found]
    return checks


def limits_of(
    form: str, band: Band, records: Mapping[str, BandRecord], holds_by: Collection[SliceKind]
) -> list[dict[str, BandLimit]]:
    """In the claimed slices, and in the others."""

    def limits(kinds: Collection[SliceKind]) -> dict[str, BandLimit]:
        if form == "bsm" and (bsm := band["bsm"]):
            return seasonal_limits(records, from_published(bsm), kinds)
        return constant_limits(records, band["bcm_sigma_m"] or 0.0, kinds)

    claimed: set[SliceKind] = {"whole", "weighted", *holds_by}
    found = limits(claimed)
    risk = found.get("risk")
    if not holds_by and risk and risk.kind == "weighted" and 1 / _WEIGHTING_SLACK <= risk.factor < 1:
        claimed = {"whole"}
        found = limits(claimed)
    others = set(EVERY_SLICE) - claimed
    return [found, limits(others) if others else {}]


def _check(model: str, form: str, kind: str, bands: list[_Tested], network_size: int) -> Check:
    heading = (f"{model}.{form}.{kind}", "extremes", f"Each {_TITLES[form]} {_CLAIMS[kind]}", _CRITERIA[kind])
    tested = [(one.band, one.limits[kind]) for one in bands if kind in one.limits]
    if not tested:
        reason = f"no station in these bands has {FEWEST_SAMPLES} samples"
        return Check(*heading, reason, "insufficient_data", margin_unit="factor", model=model)
    band, least = min(tested, key=lambda pair: pair[1].factor)
    keys = {
        key for one in bands for key, record in one.records.items() if record.magnitudes or kind != "risk"
    }
    stations = stations_covered(len(keys), network_size)
    failing = sum(limit.factor < 1 for _, limit in tested)
    # A short record can break a model, but cannot show that it holds.
    short = sum(not any(record.covers_seasons for record in one.records.values()) for one in bands)
    verdict: Verdict
    if failing:
        verdict = "fail"
        value = (
            f"{_breach(kind, band, least)}; broken for {failing:,} of {counted(len(tested), 'band model')}"
        )
        value += f", tested at {stations}"
    elif short:
        verdict = "insufficient_data"
        value = f"not broken at {stations}, but no station covers the seasons for {short:,} of "
        value += counted(len(bands), "band model")
    else:
        verdict = "pass"
        value = f"holds for {counted(len(tested), 'band model')} at {stations}"
        value += f"; least room at {_where(band, least)}"
    return Check(
        *heading,
        value,
        verdict,
        margin=least.factor if math.isfinite(least.factor) else None,
        margin_unit="factor",
        model=model,
        station=least.station,
        epoch=iso(least.time_s),
        amount_m=least.beyond_m if failing and least.beyond_m > 0 else None,
        warning=_warning(model, form, bands) if kind == "risk" and not failing else None,
    )


def _warning(model: str, form: str, bands: list[_Tested]) -> str | None:
    broken = [(one.band, limit) for one in bands if (limit := one.unclaimed.get("risk")) and limit.factor < 1]
    if not broken:
        return None
    return (
        f"{model}: a slice of the data breaks the integrity risk of {counted(len(broken), _TITLES[form])}: "
        f"{_breach('risk', *min(broken, key=lambda pair: pair[1].factor))}. "
        "The file does not claim that slice, so this is no failure."
    )


def _breach(kind: str, band: Band, limit: BandLimit) -> str:
    if kind == "containment":
        return (
            f"{_where(band, limit)}, at {iso(limit.time_s)} lies {round_up(limit.beyond_m):.4f} m beyond Kσ"
        )
    return f"{_where(band, limit)}, needs σ {round_up(1 / limit.factor, 3):,.3f} times as large"


def _where(band: Band, limit: BandLimit) -> str:
    return f"{limit.station}{slice_name(limit.kind, limit.label)}, {band_name(band)}"
