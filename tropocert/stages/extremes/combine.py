"""The extremes stage: band models after Rózsa (2018), and the tails after Collins and Langley (1998)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from tropocert.analysis.extremes_band import Rules
from tropocert.analysis.extremes_seasonal import K
from tropocert.analysis.gev_interval import CONFIDENCE
from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.models.base import Model
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.stages.base import Network, Results
from tropocert.stages.extremes.band import STANFORD_CELL_M, BandResult, analyse_band
from tropocert.stages.extremes.checks import test
from tropocert.stages.extremes.position import height_biases
from tropocert.stages.extremes.published import PUBLISHED_KEY, Band, Bsm, Published, band_name, members
from tropocert.stages.extremes.slant import slant_finding, slant_rows, slant_warning
from tropocert.stages.extremes.summary import COMPONENTS, ModelSummary, of_model, summarise
from tropocert.stages.extremes.tails import tails
from tropocert.text import counted

__all__ = ["PUBLISHED_KEY", "Published", "combine", "summarise", "test"]

BAND_DEG = 10
#: The usual least for an extreme value fit (Collins and Langley 1998).
ADVISED_YEARS = 20
_DRAWN_BANDS = 3
_BAND_KEYS = ("lat_min_deg", "lat_max_deg", "component")


def combine(network: Network, results: Results) -> None:
    settings = network.study.extremes
    rules = Rules(settings.return_period_years, settings.min_years, settings.season_coverage)
    summaries = network.summaries("extremes")
    sky = network.study.protection
    results.document["extreme_values"] = {
        **settings.model_dump(),
        "k": K,
        "confidence": CONFIDENCE,
        "advised_years": ADVISED_YEARS,
        "mops_sigma_m": ZENITH_SIGMA_M,
        "height_bias": network.cached(height_biases, [(sky.mask_deg, sky.grid_deg, 60 * sky.step_min)])[0],
    }
    plots: Json = {"bands": [], "stanford": {}, "stanford_cell_m": STANFORD_CELL_M, "tails": {}}
    for model in network.models:
        stations = of_model(summaries, model)
        analysed = _analyse_bands(network, stations, rules)
        bands = [band for band, _ in analysed]
        document: Json = {"bands": bands, "slant": slant_rows(network, model, bands), "tails": None}
        tables = {**_band_tables(bands), "extremes_slant": document["slant"]}
        if stations:
            document["tails"], more, plots["tails"][model] = tails(stations, rules, settings.cutoff_m)
            tables |= more
        results.document["models"][model]["extremes"] = document
        for name, rows in tables.items():
            if rows:
                results.tables.setdefault(name, []).extend({"model": model, **row} for row in rows)
        _publish(results, network.models[model], bands)
        results.findings.append(_trial_finding(model, bands, rules))
        if finding := slant_finding(network, model, bands, stations):
            results.findings.append(finding)
        if warning := slant_warning(network.models[model].title, bands):
            results.warnings.append(warning)
        _add_plots(plots, model, analysed)
    results.plots["extremes"] = plots | {"bands": _featured(plots["bands"])}
    _warn_of_short_records(results, rules)


def _analyse_bands(
    network: Network, stations: Mapping[str, ModelSummary], rules: Rules
) -> list[tuple[Json, BandResult]]:
    """Every band and component that has data, from south to north."""
    bands, calls = [], []
    for south_deg in range(-90, 90, BAND_DEG):
        for component in COMPONENTS:
            band = {"lat_min_deg": south_deg, "lat_max_deg": south_deg + BAND_DEG, "component": component}
            if records := members(band, stations, network.places):
                bands.append(band | {"name": band_name(band)})
                calls.append((records, rules, network.study.extremes.draws, network.study.seed))
    found = network.cached(analyse_band, calls)
    return [(band | result.document, result) for band, result in zip(bands, found, strict=True)]


def _publish(results: Results, model: Model, bands: Sequence[Json]) -> None:
    modelled = [band for band in bands if band["bsm"]]
    if modelled and model.name in results.bounds["models"]:
        published = [{key: band[key] for key in Band.model_fields} for band in modelled]
        results.bounds["models"][model.name][PUBLISHED_KEY] = {"bands": published}
    if widened := [band for band in modelled if band["widened_for"]]:
        most = max(widened, key=lambda band: band["widening"])
        aim = "keep the integrity risk" if most["widened_for"]["test"] == "risk" else "hold every residual"
        results.warnings.append(
            f"{model.title}: {counted(len(widened), 'band model')} had to be widened; {most['name']} by a "
            f"factor of {most['widening']:g}, to {aim} at {most['widened_for']['station']}."
        )


def _warn_of_short_records(results: Results, rules: Rules) -> None:
    bands = [band for model in results.document["models"].values() for band in model["extremes"]["bands"]]
    years = [len(band["complete_years"]) for band in bands if band["bsm"]]
    if years and min(years) < ADVISED_YEARS:
        results.warnings.append(
            f"Band models rest on as few as {min(years)} complete years. Under {ADVISED_YEARS}, "
            f"a {rules.period_years:g}-year level is fragile: see its interval."
        )


def _trial_finding(model: str, bands: Sequence[Json], rules: Rules) -> Check:
    heading = (
        f"{model}.bsm.out_of_sample",
        "extremes",
        "Band seasonal models fitted to the earlier years hold the later ones",
        f"|residual| ≤ {K:.3f}·σ on every station-day left out of the fit",
    )
    tried = [band for band in bands if band["trial"]]
    if not tried:
        reason = f"no band has the {rules.min_years + 1} complete years that a trial needs"
        return Check(*heading, reason, "insufficient_data", model=model)
    least = min(tried, key=lambda band: band["trial"]["margin_m"])
    margin_m = least["trial"]["margin_m"]
    exceeded, days = (sum(band["trial"][key] for band in tried) for key in ("bsm_exceeded", "station_days"))
    value = f"exceeded on {exceeded:,} of {counted(days, 'station-day')}; tightest: {band_name(least)}"
    amount_m = -margin_m if exceeded else None
    return Check(*heading, value, "fail" if exceeded else "pass", margin_m, model=model, amount_m=amount_m)


def _band_tables(bands: Sequence[Json]) -> dict[str, list[Json]]:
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
    rows: dict[str, list[Json]] = {"extremes_bands": [], "extremes_fits": [], "extremes_trials": []}
    for band in bands:
        where = {key: band[key] for key in _BAND_KEYS}
        rows["extremes_bands"].append(
            where
            | {"stations": len(band["stations"]), "complete_years": len(band["complete_years"])}
            | (band["bsm"] or dict.fromkeys(Bsm.model_fields))
            | {key: band[key] for key in columns}
        )
        rows["extremes_fits"] += [where | fit for fit in band["fits"]]
        rows["extremes_trials"] += [where | band["trial"]] if band["trial"] else []
    return rows


def _add_plots(plots: Json, model: str, analysed: Sequence[tuple[Json, BandResult]]) -> None:
    for band, result in analysed:
        if result.plot:
            about = {"model": model, "name": band["name"]} | {key: band[key] for key in _BAND_KEYS}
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
