"""The dynamics stage: process models for a sequential filter, and the bias by latitude."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import cast

import numpy as np

from tropocert.analysis.dynamics_blocks import BLOCK_S, LONGEST_INTERVAL_S
from tropocert.analysis.dynamics_correlation import LONGEST_LAG_S, exponential_bounds
from tropocert.analysis.dynamics_fronts import WINDOW_S
from tropocert.analysis.dynamics_models import GaussMarkov, Process, SecondOrder
from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.results.bounds import ModelBounds
from tropocert.results.dynamics import (
    Autocorrelation,
    Fronts,
    Gallon2020,
    IntervalBlocks,
    ModelDynamics,
    NetworkBlocks,
    StationDynamics,
)
from tropocert.stages.base import Contribution, Earlier, Network, Publication, Published, Row, Stage
from tropocert.stages.bounds import summary as paired
from tropocert.stages.bounds.checks import screened_fits
from tropocert.stages.dynamics import plots
from tropocert.stages.dynamics.checks import SPECTRUM_AND_VARIANCE, judged, test, too_few
from tropocert.stages.dynamics.latitude import by_latitude, recalibration_finding
from tropocert.stages.dynamics.processes import NO_PROCESSES, described, fitted
from tropocert.stages.dynamics.summary import FEWEST_BLOCKS, DynamicsSummary, of_model, summarise
from tropocert.text import counted
from tropocert.times import iso

_MOPS_MODEL = "unb3"
_LISTED_FRONTS = 10


def publish(network: Network, published: Published) -> Publication:
    summaries = network.summaries(summarise)
    models: dict[str, ModelBounds] = {}
    for model, entry in published.items():
        if fit := fitted(of_model(summaries, model), network.study.dynamics.second_order_tau_s):
            models[model] = entry | {"dynamics": fit.published()}
    return Publication(models)


def combine(network: Network, earlier: Earlier) -> Contribution:
    summaries, hulls = network.summaries(summarise), network.summaries(paired.summarise)
    source = files("tropocert.reference_data") / "published/gallon2020.toml"
    gallon = cast("Gallon2020", tomllib.loads(source.read_text("utf-8")))
    mops, second = GaussMarkov(**gallon["mops"]), SecondOrder(**gallon["second_order"])
    cases = earlier.results["screening"]["cases"]
    reviews = {(case["station"], case["date"]) for case in cases if case["open"]}
    lines: Json = {}
    own = Contribution(plots=lines)
    own.results["dynamics"] = {
        "block_s": BLOCK_S,
        "fewest_blocks": FEWEST_BLOCKS,
        "longest_interval_s": LONGEST_INTERVAL_S,
        "longest_lag_s": LONGEST_LAG_S,
        "front_window_s": WINDOW_S,
        "gallon2020": gallon,
    }
    for model in network.models:
        records, drawn = of_model(summaries, model), lines.setdefault(model, {})
        tau_s = network.study.dynamics.second_order_tau_s
        fit = fitted(records, tau_s) if model in earlier.published else None
        document: ModelDynamics = {
            **(described(fit, records, gallon, reviews) if fit else NO_PROCESSES),
            "stations": {key: _station(record) for key, record in records.items()},
            "blocks": _blocks(records),
            "fronts": _fronts(records, drawn),
            "autocorrelation": _autocorrelation(records, drawn),
            **by_latitude(network, records, screened_fits(hulls, model), of_model(summaries, "gpt2w")),
        }
        own.models[model] = {"dynamics": document}
        if fit:
            curves: dict[str, Process] = {
                "gauss_markov": fit.first,
                "two_gauss_markov": fit.two,
                "second_order": fit.second,
                "mops": mops,
            }
            drawn["spectra"] = plots.spectral_lines(plots.by_interval(records.values()), curves)
            drawn["scan"] = plots.scan(fit.peaks, fit.first.tau_s)
            own.warnings += _warnings(document)
        else:
            own.checks.append(_without_model(model, document["blocks"]["separate_weeks"]))
        own.findings += [
            judged("mops", "The MOPS suggestion", mops, model, records),
            judged("gallon", "Gallon's second-order model", second, model, records),
        ]
        if model == _MOPS_MODEL:
            own.findings.append(recalibration_finding(model, document["recalibration"]))
        own.add_tables(model, _tables(network, document, records))
    return own


STAGE = Stage(summarise=summarise, publish=publish, combine=combine, test=test)


def _station(record: DynamicsSummary) -> StationDynamics:
    own = record.gauss_markov
    return {
        "n": record.n,
        "mean_m": record.mean_m,
        "std_m": record.std_m,
        "blocks": sum(part.weeks for part in record.spectra),
        "weeks_unused": record.weeks_unused,
        "fronts": record.fronts,
        "sigma_m": own.sigma_m if own else None,
        "tau_s": own.tau_s if own else None,
    }


def _blocks(records: Mapping[str, DynamicsSummary]) -> NetworkBlocks:
    intervals: list[IntervalBlocks] = [
        {
            "interval_s": interval_s,
            "stations": len(parts),
            "used": sum(part.weeks for part in parts),
            "filled": sum(part.weeks_filled for part in parts),
            "flagged": sum(len(part.flagged_s) for part in parts),
            "sliding": sum(part.blocks for part in parts),
            "shorter": sum(part.shorter for part in parts),
        }
        for interval_s, parts in plots.by_interval(records.values()).items()
    ]
    return {
        "used": sum(row["used"] for row in intervals),
        "filled": sum(row["filled"] for row in intervals),
        "flagged": sum(row["flagged"] for row in intervals),
        "sliding": sum(row["sliding"] for row in intervals),
        "shorter": sum(row["shorter"] for row in intervals),
        "weeks_unused": sum(record.weeks_unused for record in records.values()),
        "samples": sum(record.n for record in records.values()),
        "samples_unused": sum(record.samples_unused for record in records.values()),
        "separate_weeks": sum(record.separate_weeks for record in records.values()),
        "stations_without": [key for key, record in records.items() if not record.spectra],
        "by_interval": intervals,
    }


def _fronts(records: Mapping[str, DynamicsSummary], drawn: Json) -> Fronts:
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


def _autocorrelation(records: Mapping[str, DynamicsSummary], drawn: Json) -> Autocorrelation | None:
    parts = plots.correlations(plots.by_interval(records.values()))
    drawn["autocorrelation"] = plots.correlation_lines(parts)
    if not parts:
        return None
    found = exponential_bounds(parts)
    return {
        "days": sum(part.days for part in parts),
        "tau_lower_s": found.tau_lower_s,
        "lower_holds_to_s": found.lower_holds_to_s,
        "tau_upper_s": found.tau_upper_s,
    }


def _warnings(document: ModelDynamics) -> Iterator[str]:
    """A warning names no model, so that it appears once where the models agree."""
    if without := document["blocks"]["stations_without"]:
        yield (
            f"The process models rest on no spectrum from {counted(len(without), 'station')}, "
            "for want of a day of evenly spaced samples."
        )
    for process in (document["gauss_markov"], document["two_gauss_markov"], document["second_order"]):
        for block in process["set_by"] if process else []:
            if block["under_review"] and (start := block["block_start"]):
                yield f"{block['station']}'s week of {start[:10]} sets a process model, and is under review."


def _without_model(model: str, used: int) -> Check:
    reason = too_few(used) if used < FEWEST_BLOCKS else "no station has enough samples for a bound"
    name, claim = f"{model}.dynamics.gauss_markov", "A Gauss–Markov model bounds the spectra"
    return Check(name, "dynamics", claim, SPECTRUM_AND_VARIANCE, reason, "insufficient_data", model=model)


def _tables(
    network: Network, document: ModelDynamics, records: Mapping[str, DynamicsSummary]
) -> dict[str, list[Row]]:
    stations: list[Row] = [
        {"station": key, "lat_deg": network.places[key].lat_deg, **_station(record), **_details(record)}
        for key, record in records.items()
    ]
    return {"dynamics_stations": stations, "dynamics_latitude": [*document["latitude_bins"]]}


def _details(record: DynamicsSummary) -> Json:
    flagged_s = np.sort(np.concatenate([np.empty(0, np.int64), *(part.flagged_s for part in record.spectra)]))
    front = record.largest_front
    return {
        "intervals_s": " ".join(str(part.interval_s) for part in record.spectra),
        "blocks_filled": sum(part.weeks_filled for part in record.spectra),
        "samples_unused": record.samples_unused,
        "sliding_blocks": record.blocks,
        "largest_front_epoch": front and iso(front.time_s),
        "largest_front_step_m": front and front.step_m,
        "flagged_weeks": " ".join(np.datetime_as_string(flagged_s.astype("M8[s]"), "D")),
    }
