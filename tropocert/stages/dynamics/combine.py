"""The dynamics stage: process models for a sequential filter, and the bias by latitude."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib.resources import files

import numpy as np

from tropocert.analysis.dynamics_blocks import BLOCK_DAYS, BLOCK_S, LONGEST_INTERVAL_S
from tropocert.analysis.dynamics_correlation import LONGEST_LAG_S, exponential_bounds
from tropocert.analysis.dynamics_fronts import WINDOW_S
from tropocert.analysis.dynamics_models import (
    GaussMarkov,
    Process,
    SecondOrder,
    least_sigma_m,
    tightest_gauss_markov,
    tightest_second_order,
)
from tropocert.analysis.dynamics_spectra import decisive, joined
from tropocert.analysis.paired import round_up
from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.stages.base import Network, Results
from tropocert.stages.bounds.checks import screened_fits
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.dynamics import plots
from tropocert.stages.dynamics.checks import (
    PUBLISHED_KEY,
    SPECTRUM_AND_VARIANCE,
    Published,
    contact,
    judged,
    test,
    too_few,
)
from tropocert.stages.dynamics.latitude import by_latitude, recalibration_finding
from tropocert.stages.dynamics.summary import FEWEST_BLOCKS, Record, of_model, summarise
from tropocert.text import counted
from tropocert.times import DAY_S, from_iso, iso, iso_date

__all__ = ["PUBLISHED_KEY", "Published", "combine", "summarise", "test"]

_MOPS_MODEL = "unb3"
_TABULATED_TAU_S = (1800.0, 6600.0, float(DAY_S))
_LISTED_FRONTS = 10
_EITHER_SIDE = (0.98, 1.02)
_FITTED = ["gauss_markov", "second_order", "without_fronts", "filter", "comparisons"]


def combine(network: Network, results: Results) -> None:
    summaries, paired = network.summaries("dynamics"), network.summaries("bounds")
    source = files("tropocert.reference_data") / "published/gallon2020.toml"
    gallon = tomllib.loads(source.read_text("utf-8"))
    results.document["dynamics"] = {
        "block_s": BLOCK_S,
        "fewest_blocks": FEWEST_BLOCKS,
        "longest_interval_s": LONGEST_INTERVAL_S,
        "longest_lag_s": LONGEST_LAG_S,
        "front_window_s": WINDOW_S,
        "gallon2020": gallon,
    }
    others: dict[str, Process] = {
        "mops": GaussMarkov(**gallon["mops"]),
        "gallon_gauss_markov": GaussMarkov(**gallon["gauss_markov"]),
        "gallon_second_order": SecondOrder(**gallon["second_order"]),
    }
    results.plots["dynamics"] = {}
    for model in network.models:
        records = of_model(summaries, model)
        drawn: Json = results.plots["dynamics"].setdefault(model, {})
        document = results.document["models"][model]["dynamics"] = {
            **dict.fromkeys(_FITTED),
            "sigma_by_tau": [],
            "stations": {key: _station(record) for key, record in records.items()},
            "blocks": _blocks(records),
            "fronts": _fronts(records, drawn),
            "autocorrelation": _autocorrelation(records, drawn),
            **by_latitude(network, records, screened_fits(paired, model), of_model(summaries, "gpt2w")),
        }
        if document["blocks"]["used"] >= FEWEST_BLOCKS and model in results.bounds["models"]:
            document.update(_fitted(records, others, network.study.dynamics.second_order_tau_s, drawn))
            _publish(results, model)
            _warn(results, model)
        else:
            _without_model(results, model)
        results.findings += [
            judged("mops", "The MOPS suggestion", others["mops"], model, records),
            judged("gallon", "Gallon's second-order model", others["gallon_second_order"], model, records),
        ]
        if model == _MOPS_MODEL:
            results.findings.append(recalibration_finding(model, document["recalibration"]))
        _tabulate(network, results, model, records)


def _station(record: Record) -> Json:
    own = record.gauss_markov
    return {
        "n": record.n,
        "mean_m": record.mean_m,
        "std_m": record.std_m,
        "blocks": record.blocks,
        "weeks_unused": record.weeks_unused,
        "fronts": record.fronts,
        "sigma_m": own and own.sigma_m,
        "tau_s": own and own.tau_s,
    }


def _blocks(records: Mapping[str, Record]) -> Json:
    intervals = [
        {
            "interval_s": interval_s,
            "stations": len(parts),
            "used": sum(part.blocks for part in parts),
            "filled": sum(part.blocks_filled for part in parts),
            "flagged": sum(len(part.flagged_s) for part in parts),
        }
        for interval_s, parts in plots.by_interval(records.values()).items()
    ]
    return {
        **{name: sum(row[name] for row in intervals) for name in ["used", "filled", "flagged"]},
        "weeks_unused": sum(record.weeks_unused for record in records.values()),
        "samples": sum(record.n for record in records.values()),
        "samples_unused": sum(record.samples_unused for record in records.values()),
        "stations_without": [key for key, record in records.items() if not record.spectra],
        "by_interval": intervals,
    }


def _fronts(records: Mapping[str, Record], drawn: Json) -> Json:
    found = [(key, record.largest_front) for key, record in records.items() if record.largest_front]
    found.sort(key=lambda item: -abs(item[1].step_m))
    drawn["fronts"] = [plots.front_line(front) for _, front in found[:3]]
    return {
        "count": sum(record.fronts for record in records.values()),
        "in_unused_weeks": sum(record.fronts_unused for record in records.values()),
        "largest": [
            {"station": key, "epoch": iso(front.time_s), "step_m": front.step_m}
            for key, front in found[:_LISTED_FRONTS]
        ],
    }


def _autocorrelation(records: Mapping[str, Record], drawn: Json) -> Json | None:
    parts = plots.correlations(plots.by_interval(records.values()))
    drawn["autocorrelation"] = plots.correlation_lines(parts)
    return {"days": sum(part.days for part in parts), **asdict(exponential_bounds(parts))} if parts else None


def _fitted(records: Mapping[str, Record], others: Mapping[str, Process], tau_s: float, drawn: Json) -> Json:
    spectra = plots.by_interval(records.values())
    parts = [part for group in spectra.values() for part in group]
    peaks = decisive(joined([part.peaks for part in parts]))
    floor_m = max(record.largest_rms()[0] for record in records.values())
    first, second = tightest_gauss_markov(peaks, floor_m), tightest_second_order(peaks, tau_s)
    fitted: dict[str, Process] = {"gauss_markov": first, "second_order": second}
    drawn.update(
        spectra=plots.spectral_lines(spectra, fitted | {"mops": others["mops"]}),
        scan=plots.scan(peaks, first.tau_s),
    )
    bias_m = max(abs(record.mean_m) for record in records.values() if record.n >= FEWEST_SAMPLES)
    calm = [part.calm_peaks for part in parts if part.calm_peaks]
    least_m = np.maximum(least_sigma_m(peaks, _TABULATED_TAU_S), floor_m)
    return {
        "gauss_markov": _described(first, records, held_on_both_sides=True),
        "second_order": _described(second, records),
        "comparisons": {name: _described(process, records) for name, process in others.items()},
        "without_fronts": asdict(tightest_gauss_markov(decisive(joined(calm)))) if calm else None,
        "sigma_by_tau": [
            {"tau_s": tabulated_s, "sigma_m": round_up(sigma_m)}
            for tabulated_s, sigma_m in zip(_TABULATED_TAU_S, least_m, strict=True)
        ],
        "filter": {
            "interval_s": min(spectra),
            **dict(zip(["transition", "process_variance_m2"], first.step(min(spectra)), strict=True)),
            "process_density_m2_s": 2 * first.sigma_m**2 / first.tau_s,
            "largest_bias_m": bias_m,
            "bias_covered_s": first.covers_bias_s(bias_m) if bias_m else None,
        },
    }


def _described(process: Process, records: Mapping[str, Record], held_on_both_sides: bool = False) -> Json:
    """With the blocks that set it. At its best τ, a Gauss–Markov fit is held by one on either side."""
    found = contact(process, records)
    near = [process]
    if held_on_both_sides:
        near = [replace(process, tau_s=process.tau_s * factor) for factor in _EITHER_SIDE]
    blocks = {
        (c.station, c.block_start, c.frequency_hz): None for one in near if (c := contact(one, records))
    }
    return asdict(process) | {
        "margin_db": found and found.margin_db,
        "stations_outside": found and found.stations_outside,
        "set_by": [dict(zip(["station", "block_start", "frequency_hz"], b, strict=True)) for b in blocks],
    }


def _publish(results: Results, model: str) -> None:
    document = results.document["models"][model]["dynamics"]
    results.bounds["models"][model][PUBLISHED_KEY] = {
        "gauss_markov": {name: document["gauss_markov"][name] for name in ["sigma_m", "tau_s"]},
        "second_order": {name: document["second_order"][name] for name in ["gain", "tau_s"]},
        "shortest_interval_s": document["filter"]["interval_s"],
    }


def _warn(results: Results, model: str) -> None:
    """A warning names no model, so that it appears once where the models agree."""
    document = results.document["models"][model]["dynamics"]
    if without := document["blocks"]["stations_without"]:
        results.warnings.append(
            f"The process models rest on no spectrum from {counted(len(without), 'station')}, "
            "for want of a nearly whole week."
        )
    cases = results.document.get("screening", {}).get("cases", [])
    reviews = {(case["station"], case["date"]) for case in cases if case["verdict"] == "review"}
    for block in [*document["gauss_markov"]["set_by"], *document["second_order"]["set_by"]]:
        station, start = block["station"], block["block_start"]
        days = [iso_date(from_iso(start) + day * DAY_S) for day in range(BLOCK_DAYS)] if start else []
        block["under_review"] = any((station, day) in reviews for day in days)
        if block["under_review"]:
            results.warnings.append(
                f"{station}'s week of {days[0]} sets a process model, and is under review."
            )


def _without_model(results: Results, model: str) -> None:
    used = results.document["models"][model]["dynamics"]["blocks"]["used"]
    reason = too_few(used) if used < FEWEST_BLOCKS else "no station has enough samples for a bound"
    name, claim = f"{model}.dynamics.gauss_markov", "A Gauss–Markov model bounds the spectra"
    check = Check(name, "dynamics", claim, SPECTRUM_AND_VARIANCE, reason, "insufficient_data", model=model)
    results.checks.append(check)


def _tabulate(network: Network, results: Results, model: str, records: Mapping[str, Record]) -> None:
    document = results.document["models"][model]["dynamics"]
    stations = [
        {"station": key, "lat_deg": network.places[key].lat_deg, **_station(record), **_details(record)}
        for key, record in records.items()
    ]
    for name, rows in [("dynamics_stations", stations), ("dynamics_latitude", document["latitude_bins"])]:
        if rows:
            results.tables.setdefault(name, []).extend({"model": model, **row} for row in rows)


def _details(record: Record) -> Json:
    flagged_s = np.sort(np.concatenate([np.empty(0, np.int64), *(part.flagged_s for part in record.spectra)]))
    front = record.largest_front
    return {
        "intervals_s": " ".join(str(part.interval_s) for part in record.spectra),
        "blocks_filled": sum(part.blocks_filled for part in record.spectra),
        "samples_unused": record.samples_unused,
        "largest_front_epoch": front and iso(front.time_s),
        "largest_front_step_m": front and front.step_m,
        "flagged_weeks": " ".join(np.datetime_as_string(flagged_s.astype("M8[s]"), "D")),
    }
