"""The extremes stage: band models after Rózsa (2018), and the tails after Collins and Langley (1998)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tropocert.analysis.extremes_band import BandRules
from tropocert.analysis.extremes_seasonal import K
from tropocert.analysis.gev_interval import CONFIDENCE
from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.band_limits import BandRecord
from tropocert.results.bounds import ModelBounds
from tropocert.results.bounds_extremes import Band, Bsm
from tropocert.results.extremes import BandPlace, BandResults, ModelExtremes
from tropocert.stages.base import Contribution, Earlier, Network, Publication, Published, Row, Stage
from tropocert.stages.extremes.band import (
    STANFORD_CELL_M,
    BandDetail,
    FittedBand,
    band_detail,
    fitted_band,
    sizes,
)
from tropocert.stages.extremes.checks import test
from tropocert.stages.extremes.position import height_biases
from tropocert.stages.extremes.published import band_name, members
from tropocert.stages.extremes.slant import slant_finding, slant_rows, slant_warning
from tropocert.stages.extremes.summary import COMPONENTS, ExtremesSummary, of_model, summarise
from tropocert.stages.extremes.tails import tails
from tropocert.text import counted

BAND_DEG = 10
#: The usual least for an extreme value fit (Collins and Langley 1998).
ADVISED_YEARS = 20
_DRAWN_BANDS = 3
_NAMED_BANDS = 3


def publish(network: Network, published: Published) -> Publication:
    summaries = network.summaries(summarise)
    models: dict[str, ModelBounds] = {}
    for model, entry in published.items():
        found = [(place, sizes(band)) for place, _, band in _fitted(network, of_model(summaries, model))]
        bands: list[Band] = [
            {**_where(place), "bcm_sigma_m": size["bcm_sigma_m"], "bsm": size["bsm"]}
            for place, size in found
            if size["bsm"]
        ]
        if bands:
            models[model] = entry | {"extremes": {"bands": bands}}
    return Publication(models)


def combine(network: Network, earlier: Earlier) -> Contribution:
    settings, sky, rules = network.study.extremes, network.study.protection, _rules(network)
    summaries = network.summaries(summarise)
    own = Contribution()
    own.results["extreme_values"] = {
        "return_period_years": settings.return_period_years,
        "min_years": settings.min_years,
        "season_coverage": settings.season_coverage,
        "draws": settings.draws,
        "cutoff_m": settings.cutoff_m,
        "k": K,
        "confidence": CONFIDENCE,
        "advised_years": ADVISED_YEARS,
        "mops_sigma_m": ZENITH_SIGMA_M,
        "height_bias": network.cached(height_biases, [(sky.mask_deg, sky.grid_deg, 60 * sky.step_min)])[0],
    }
    plots: Json = {"bands": [], "stanford": {}, "stanford_cell_m": STANFORD_CELL_M, "tails": {}}
    for model in network.models:
        stations, title = of_model(summaries, model), network.models[model].title
        analysed = _analysed(network, stations)
        bands = [band for band, _ in analysed]
        document: ModelExtremes = {"bands": bands, "slant": slant_rows(network, model, bands), "tails": None}
        tables: dict[str, Sequence[Row]] = {**_band_tables(bands), "extremes_slant": document["slant"]}
        if stations:
            document["tails"], more, plots["tails"][model] = tails(stations, rules, settings.cutoff_m)
            tables |= more
        own.models[model] = {"extremes": document}
        own.add_tables(model, tables)
        own.findings.append(_trial_finding(model, bands, rules))
        own.findings += filter(None, [slant_finding(network, model, bands, stations)])
        own.warnings += filter(None, [_widening_warning(title, bands), slant_warning(title, bands)])
        own.warnings += _rejected_fits(title, bands)
        _add_plots(plots, model, analysed)
    own.plots = plots | {"bands": _featured(plots["bands"])}
    own.warnings += _short_records(
        [b for one in own.models.values() for b in one["extremes"]["bands"]], rules
    )
    return own


STAGE = Stage(summarise=summarise, publish=publish, combine=combine, test=test)


def _rules(network: Network) -> BandRules:
    settings = network.study.extremes
    return BandRules(settings.return_period_years, settings.min_years, settings.season_coverage)


def _where(band: BandPlace) -> BandPlace:
    return {
        "lat_min_deg": band["lat_min_deg"],
        "lat_max_deg": band["lat_max_deg"],
        "component": band["component"],
    }


def _fitted(
    network: Network, stations: Mapping[str, ExtremesSummary]
) -> list[tuple[BandPlace, dict[str, BandRecord], FittedBand]]:
    """Every band and component that has data, from south to north."""
    places = [
        BandPlace(lat_min_deg=south_deg, lat_max_deg=south_deg + BAND_DEG, component=component)
        for south_deg in range(-90, 90, BAND_DEG)
        for component in COMPONENTS
    ]
    bands = [(place, records) for place in places if (records := members(place, stations, network.places))]
    fits = network.cached(fitted_band, [(records, _rules(network)) for _, records in bands])
    return [(*band, fit) for band, fit in zip(bands, fits, strict=True)]


def _analysed(
    network: Network, stations: Mapping[str, ExtremesSummary]
) -> list[tuple[BandResults, BandDetail]]:
    bands = _fitted(network, stations)
    options = _rules(network), network.study.extremes.draws, network.study.seed
    calls = [([record.days for record in records.values()], band, *options) for _, records, band in bands]
    return [
        (_document(*band, detail), detail)
        for band, detail in zip(bands, network.cached(band_detail, calls), strict=True)
    ]


def _document(
    place: BandPlace, records: dict[str, BandRecord], band: FittedBand, detail: BandDetail
) -> BandResults:
    return {
        **place,
        "name": band_name(place),
        "stations": list(records),
        "n": sum(int(record.days.count.sum(dtype=np.int64)) for record in records.values()),
        "largest_m": max(float(record.days.peak_m.max()) for record in records.values()),
        "complete_years": band.years.complete,
        "incomplete_years": [{"year": y, "emptiest_season": s} for y, s in band.years.incomplete.items()],
        **sizes(band),
        "reason": band.reason,
        **detail.evidence,
    }


def _widening_warning(title: str, bands: Sequence[BandResults]) -> str | None:
    widened = [
        (b["widening"], b["name"], b["widened_for"]) for b in bands if b["widened_for"] and b["widening"]
    ]
    if not widened:
        return None
    factor, name, cause = max(widened, key=lambda band: band[0])
    aim = "keep the integrity risk" if cause["test"] == "risk" else "hold every residual"
    where = f"{cause['station']} {cause.get('slice', '')}".strip()
    return (
        f"{title}: {counted(len(widened), 'band model')} had to be widened; {name} by a "
        f"factor of {factor:g}, to {aim} at {where}."
    )


def _rejected_fits(title: str, bands: Sequence[BandResults]) -> Iterator[str]:
    rejected = [
        f"{band['name']} (p = {min(fit['p_value'] for fit in band['fits']):.2g}; "
        f"BCM {band['bcm_sigma_m']:.4f} m, upper value {band['upper_bcm_sigma_m']:.4f} m)"
        for band in bands
        if band.get("rejected_fits")
    ]
    if rejected:
        more = f", and {len(rejected) - _NAMED_BANDS:,} more" if rejected[_NAMED_BANDS:] else ""
        rest = "rests" if len(rejected) == 1 else "rest"
        yield (
            f"{title}: {counted(len(rejected), 'band model')} {rest} on an "
            f"extreme value fit that the data reject: {', '.join(rejected[:_NAMED_BANDS])}{more}."
        )


def _short_records(bands: Sequence[BandResults], rules: BandRules) -> Iterator[str]:
    years = [len(band["complete_years"]) for band in bands if band["bsm"]]
    if years and min(years) < ADVISED_YEARS:
        yield (
            f"Band models rest on as few as {min(years)} complete years. Under {ADVISED_YEARS}, "
            f"a {rules.period_years:g}-year level is fragile: see its interval."
        )


def _trial_finding(model: str, bands: Sequence[BandResults], rules: BandRules) -> Check:
    heading = (
        f"{model}.bsm.out_of_sample",
        "extremes",
        "Band seasonal models fitted to the earlier years hold the later ones",
        f"|residual| ≤ {K:.3f}·σ on every station-day left out of the fit",
    )
    tried = [(band, band["trial"]) for band in bands if band["trial"]]
    if not tried:
        reason = f"no band has the {rules.min_years + 1} complete years that a trial needs"
        return Check(*heading, reason, "insufficient_data", model=model)
    least, margin_m = min(((band, trial["margin_m"]) for band, trial in tried), key=lambda pair: pair[1])
    exceeded = sum(trial["bsm_exceeded"] for _, trial in tried)
    days = sum(trial["station_days"] for _, trial in tried)
    value = f"exceeded on {exceeded:,} of {counted(days, 'station-day')}; tightest: {band_name(least)}"
    amount_m = -margin_m if exceeded else None
    return Check(*heading, value, "fail" if exceeded else "pass", margin_m, model=model, amount_m=amount_m)


def _band_tables(bands: Sequence[BandResults]) -> dict[str, list[Row]]:
    columns = (
        "n",
        "largest_m",
        "bcm_sigma_m",
        "fitted_bcm_sigma_m",
        "upper_bcm_sigma_m",
        "widening",
        "gain",
        "seasonal_gain",
        "reason",
    )
    rows: dict[str, list[Row]] = {"extremes_bands": [], "extremes_fits": [], "extremes_trials": []}
    for band in bands:
        where, values = _where(band), dict(band)
        rows["extremes_bands"].append(
            {**where, "stations": len(band["stations"]), "complete_years": len(band["complete_years"])}
            | dict(band["bsm"] or dict.fromkeys(Bsm.__annotations__))
            | {key: values[key] for key in columns}
            | {"rejected_fits": band.get("rejected_fits")}
        )
        rows["extremes_fits"] += [{**where, **fit} for fit in band["fits"]]
        rows["extremes_trials"] += [{**where, **band["trial"]}] if band["trial"] else []
    return rows


def _add_plots(plots: Json, model: str, analysed: Sequence[tuple[BandResults, BandDetail]]) -> None:
    for band, result in analysed:
        if result.plot:
            about = {"model": model, "name": band["name"], **_where(band)}
            plots["bands"].append(about | {"bcm_sigma_m": band["bcm_sigma_m"]} | result.plot)
    for component in COMPONENTS:
        cells = [
            result.stanford for band, result in analysed if band["component"] == component and band["trial"]
        ]
        if cells:
            pooled = np.concatenate(cells)
            places, rows = np.unique(pooled[:, :2], axis=0, return_inverse=True)
            table = np.column_stack([places, np.bincount(rows.ravel(), pooled[:, 2])])
            plots["stanford"].setdefault(model, {})[component] = table


def _featured(drawn: Sequence[Json]) -> list[Json]:
    """The few bands to draw: each model's widest first, then the rest model by model."""
    models = list(dict.fromkeys(band["model"] for band in drawn))
    ranked = sorted(
        drawn, key=lambda b: (models.index(b["model"]), b["component"] != "total", -b["bcm_sigma_m"])
    )
    widest = [next(band for band in ranked if band["model"] == model) for model in models]
    return (widest + [band for band in ranked if not any(band is first for first in widest)])[:_DRAWN_BANDS]
