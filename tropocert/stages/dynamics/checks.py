"""The "dynamics" part of bounds.json, and the test of a process model against a network's spectra."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from tropocert.analysis.dynamics_models import GaussMarkov, Process, SecondOrder, excess
from tropocert.analysis.dynamics_spectra import joined
from tropocert.analysis.paired import round_up
from tropocert.arrays import Json
from tropocert.evidence.checks import Check, Verdict
from tropocert.stages.base import Network
from tropocert.stages.bounds.checks import Part
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.dynamics.summary import FEWEST_BLOCKS, Record, of_model
from tropocert.text import counted
from tropocert.times import iso

PUBLISHED_KEY = "dynamics"
SPECTRUM = "density ≥ every weekly block's at every frequency"
SPECTRUM_AND_VARIANCE = f"{SPECTRUM}; σ ≥ every block's and station's RMS"
#: Keeps the margin over residuals that are all zero finite.
_LEAST_EXCESS = 1e-30


class PublishedGaussMarkov(Part):
    """Over a step Δt, x′ = φx + w with φ = exp(−Δt/τ) and var w = σ²(1 − φ²). Start with variance σ²."""

    sigma_m: float = Field(
        ge=1e-9, le=1e30, strict=True, description="The steady-state deviation, in metres."
    )
    tau_s: float = Field(ge=1e-3, le=1e12, strict=True, description="The time constant, in seconds.")


class PublishedSecondOrder(Part):
    """dx/dt = v + Kτw and dv/dt = Kw, with w white noise of unit two-sided density."""

    gain: float = Field(ge=1e-30, le=1e30, strict=True, description="K, in m·s^(−3/2).")
    tau_s: float = Field(ge=0, le=1e12, strict=True, description="The time constant of the zero, in seconds.")


class Published(Part):
    gauss_markov: PublishedGaussMarkov | None = None
    second_order: PublishedSecondOrder | None = None
    shortest_interval_s: float | None = Field(
        default=None, gt=0, description="The finest sampling behind the models. Faster changes were not seen."
    )


@dataclass(frozen=True)
class Contact:
    """Where the data comes nearest to a model, or lies furthest above it."""

    #: The model's power over the data's; negative if it is no bound.
    margin_db: float
    station: str
    #: None if the station's whole record decides.
    block_start: str | None
    #: None if the variance decides, and not the spectrum.
    frequency_hz: float | None
    stations_outside: int


def contact(process: Process, records: Mapping[str, Record]) -> Contact | None:
    """None if there is nothing to compare the model with."""
    worst: dict[str, tuple[float, int | None, float | None]] = {}
    parts = [(key, part.peaks) for key, record in records.items() for part in record.spectra]
    if parts:
        cuts = np.cumsum([len(peaks.start_s) for _, peaks in parts])[:-1]
        ratios = np.split(excess(process, joined([peaks for _, peaks in parts])), cuts)
        for (key, peaks), ratio in zip(parts, ratios, strict=True):
            point = ratio.argmax()
            if key not in worst or ratio[point] > worst[key][0]:
                worst[key] = float(ratio[point]), int(peaks.start_s[point]), float(peaks.frequency_hz[point])
    if isinstance(process, GaussMarkov):
        for key, record in records.items():
            rms_m, start_s = record.largest_rms()
            if (variance := (rms_m / process.sigma_m) ** 2) > (worst[key][0] if key in worst else 0):
                worst[key] = variance, start_s, None
    if not worst:
        return None
    station = max(worst, key=lambda key: worst[key][0])
    largest, start_s, frequency_hz = worst[station]
    return Contact(
        -10 * math.log10(max(largest, _LEAST_EXCESS)),
        station,
        None if start_s is None else iso(start_s),
        frequency_hz,
        sum(found[0] > 1 for found in worst.values()),
    )


def judged(name: str, title: str, process: Process, model: str, records: Mapping[str, Record]) -> Check:
    """One block can fail a model; a pass takes `FEWEST_BLOCKS`, and spectra of most of the data."""
    name, claim = f"{model}.dynamics.{name}", f"{title} ({_parameters(process)}) bounds the spectra"
    criterion = SPECTRUM_AND_VARIANCE if isinstance(process, GaussMarkov) else SPECTRUM
    blocks, found = sum(record.blocks for record in records.values()), contact(process, records)
    if found is None or (found.margin_db >= 0 and blocks < FEWEST_BLOCKS):
        return Check(name, "dynamics", claim, criterion, too_few(blocks), "insufficient_data", model=model)
    where = f"{found.station}, week of {found.block_start[:10]}" if found.block_start else found.station
    what = "variance" if found.frequency_hz is None else _frequency(found.frequency_hz)
    verdict: Verdict
    if found.margin_db < 0:
        verdict = "fail"
        broken = f"{found.stations_outside:,} of {counted(len(records), 'station')}"
        value = f"{where} is {round_up(-found.margin_db, 2):.2f} dB above it ({what}); broken at {broken}"
    elif lacking := _lacking(records):
        verdict, value = "insufficient_data", f"{counted(blocks, 'block')} below it, but {lacking}"
    else:
        verdict = "pass"
        value = f"{counted(blocks, 'block')} below it; nearest {where} ({what})"
        if unused := sum(record.weeks_unused for record in records.values()):
            value += f"; {counted(unused, 'incomplete week')} untested"
    return Check(
        name,
        "dynamics",
        claim,
        criterion,
        value,
        verdict,
        margin=found.margin_db,
        margin_unit="dB",
        model=model,
        station=found.station,
        epoch=found.block_start,
    )


def _lacking(records: Mapping[str, Record]) -> str:
    """Empty unless over half of the samples, or of the stations with a bound, give no spectrum."""
    unused = sum(record.samples_unused for record in records.values()) / sum(r.n for r in records.values())
    long = [record for record in records.values() if record.n >= FEWEST_SAMPLES]
    without = sum(not record.spectra for record in long)
    if unused > 0.5:
        return f"{math.floor(100 * unused)} % of the samples give no spectrum"
    return f"{without:,} of {len(long):,} stations give no spectrum" if 2 * without > len(long) else ""


def too_few(blocks: int) -> str:
    return f"{counted(blocks, 'usable week')}, of the {FEWEST_BLOCKS} needed"


def test(network: Network, published: Json) -> list[Check]:
    given = {model: parts.get(PUBLISHED_KEY) for model, parts in published["models"].items()}
    summaries = network.summaries("dynamics") if any(given.values()) else {}
    checks = []
    for model, parts in given.items():
        records = of_model(summaries, model)
        if parts and (first := parts.get("gauss_markov")):
            checks.append(
                judged("gauss_markov", "The Gauss–Markov model", GaussMarkov(**first), model, records)
            )
        if parts and (second := parts.get("second_order")):
            checks.append(
                judged("second_order", "The second-order model", SecondOrder(**second), model, records)
            )
    return checks


def _parameters(process: Process) -> str:
    scale = f"σ = {process.sigma_m:g} m" if isinstance(process, GaussMarkov) else f"K = {process.gain:g}"
    return f"{scale}, τ = {process.tau_s:,.10g} s"


def _frequency(frequency_hz: float) -> str:
    return f"{frequency_hz:.2g} Hz" if frequency_hz else "zero frequency"
