"""Tests the published process models against a network's spectra."""

from __future__ import annotations

import math
from collections.abc import Mapping

from tropocert.analysis.dynamics_contact import contact
from tropocert.analysis.dynamics_models import GaussMarkov, Process, SecondOrder
from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.dynamics.summary import FEWEST_BLOCKS, DynamicsSummary, of_model, summarise
from tropocert.text import counted
from tropocert.times import iso

SPECTRUM = "density ≥ every weekly block's at every frequency"
SPECTRUM_AND_VARIANCE = f"{SPECTRUM}; σ ≥ every block's and station's RMS"


def judged(
    name: str, title: str, process: Process, model: str, records: Mapping[str, DynamicsSummary]
) -> Check:
    """One block can fail a model; a pass takes `FEWEST_BLOCKS`, and spectra of most of the data."""
    name, claim = f"{model}.dynamics.{name}", f"{title} ({_parameters(process)}) bounds the spectra"
    criterion = SPECTRUM_AND_VARIANCE if isinstance(process, GaussMarkov) else SPECTRUM
    blocks = sum(record.blocks for record in records.values())
    found = contact(process, {key: record.demand() for key, record in records.items()})
    if found is None or (found.margin_db >= 0 and blocks < FEWEST_BLOCKS):
        return Check(name, "dynamics", claim, criterion, too_few(blocks), "insufficient_data", model=model)
    start = None if found.start_s is None else iso(found.start_s)
    where = f"{found.station}, week of {start[:10]}" if start else found.station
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
        epoch=start,
    )


def _lacking(records: Mapping[str, DynamicsSummary]) -> str:
    """Empty unless over half of the samples, or of the stations with a bound, give no spectrum."""
    unused = sum(record.samples_unused for record in records.values()) / sum(r.n for r in records.values())
    long = [record for record in records.values() if record.n >= FEWEST_SAMPLES]
    without = sum(not record.spectra for record in long)
    if unused > 0.5:
        return f"{math.floor(100 * unused)} % of the samples give no spectrum"
    return f"{without:,} of {len(long):,} stations give no spectrum" if 2 * without > len(long) else ""


def too_few(blocks: int) -> str:
    return f"{counted(blocks, 'usable week')}, of the {FEWEST_BLOCKS} needed"


def test(network: Network, published: Published) -> list[Check]:
    given = {model: parts.get("dynamics") for model, parts in published.items()}
    summaries = network.summaries(summarise) if any(given.values()) else {}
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
