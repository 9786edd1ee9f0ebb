"""Tests the published process models against a network's spectra."""

from __future__ import annotations

import math
from collections.abc import Mapping

from tropocert.analysis.dynamics_contact import Contact, contact
from tropocert.analysis.dynamics_models import GaussMarkov, Process, SecondOrder
from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict, stations_covered
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.dynamics.published import processes_in
from tropocert.stages.dynamics.summary import FEWEST_BLOCKS, DynamicsSummary, of_model, summarise
from tropocert.text import counted
from tropocert.times import iso, iso_date

SPECTRUM = "density ≥ every block's at every frequency"
SPECTRUM_AND_VARIANCE = f"{SPECTRUM}; σ ≥ every week's and station's RMS"
_TITLES = {
    "gauss_markov": "The Gauss–Markov model",
    "two_gauss_markov": "The two-process model",
    "second_order": "The second-order model",
}


def test(network: Network, published: Published) -> list[Check]:
    given = {model: parts for model, entry in published.items() if (parts := entry.get("dynamics"))}
    summaries = network.summaries(summarise) if given else {}
    checks = []
    for model, parts in given.items():
        # Release 1.0.0 fitted its models to calendar weeks, and claimed no more.
        weeks_only = bool(parts.get("shortest_interval_s")) and "holds_by" not in published[model]
        checks += [
            judged(name, _TITLES[name], process, model, of_model(summaries, model), weeks_only)
            for name, process in processes_in(parts).items()
        ]
    return checks


def judged(
    name: str,
    title: str,
    process: Process,
    model: str,
    records: Mapping[str, DynamicsSummary],
    weeks_only: bool = False,
) -> Check:
    """One block can fail a model. With `weeks_only`, a block that is no calendar week only warns."""
    claim = f"{title} ({_parameters(process)}) bounds the spectra"
    criterion = SPECTRUM if isinstance(process, SecondOrder) else SPECTRUM_AND_VARIANCE
    heading = f"{model}.dynamics.{name}", "dynamics", claim, criterion
    found, warning = contact(process, {key: record.demand() for key, record in records.items()}), None
    blocks = counted(sum(record.blocks for record in records.values()), "block")
    if weeks_only and found and found.margin_db < 0:
        in_weeks = contact(process, {key: record.demand(calendar=True) for key, record in records.items()})
        if in_weeks is None or in_weeks.margin_db >= 0:
            warning = (
                f"{model}: dynamics.{name} was fitted to calendar weeks alone, and does not bound the other "
                f"blocks: {_breach(found, len(records))}. Run the study again for a model that does."
            )
            weeks = sum(part.weeks for record in records.values() for part in record.spectra)
            found, blocks = in_weeks, counted(weeks, "calendar week")
    lacking = _lacking(records)
    if found is None:
        return Check(*heading, lacking or too_few(0), "insufficient_data", model=model, warning=warning)
    verdict: Verdict
    if found.margin_db < 0:
        verdict, value = "fail", _breach(found, len(records))
    elif lacking:
        verdict, value = "insufficient_data", f"{blocks} below it, but {lacking}"
    else:
        stations = stations_covered(sum(bool(record.spectra) for record in records.values()), len(records))
        verdict, value = "pass", f"{blocks} of {stations} below it; nearest {_where(found)} ({_what(found)})"
    return Check(
        *heading,
        value,
        verdict,
        margin=found.margin_db,
        margin_unit="dB",
        model=model,
        station=found.station,
        epoch=None if found.start_s is None else iso(found.start_s),
        warning=warning,
    )


def too_few(weeks: int) -> str:
    return f"{counted(weeks, 'usable week')}, of the {FEWEST_BLOCKS} needed"


def _lacking(records: Mapping[str, DynamicsSummary]) -> str:
    """Why the data cannot pass a model; empty if it can. Shorter blocks do not count towards a pass."""
    if (weeks := sum(record.separate_weeks for record in records.values())) < FEWEST_BLOCKS:
        return f"there {'is' if weeks == 1 else 'are'} {too_few(weeks)}"
    outside = sum(record.samples_outside for record in records.values()) / sum(r.n for r in records.values())
    if outside > 0.5:
        return f"{math.floor(100 * outside)} % of the samples lie in no nearly whole week"
    long = [record for record in records.values() if record.n >= FEWEST_SAMPLES]
    if 2 * (without := sum(not record.separate_weeks for record in long)) > len(long):
        return f"{without:,} of {len(long):,} stations have no nearly whole week"
    if not any(record.covers_seasons for record in records.values()):
        return "no station's spectra cover the seasons"
    return ""


def _breach(found: Contact, stations: int) -> str:
    return (
        f"{_where(found)} is {round_up(-found.margin_db, 2):.2f} dB above it ({_what(found)}); "
        f"broken at {found.stations_outside:,} of {counted(stations, 'station')}"
    )


def _where(found: Contact) -> str:
    return found.station if found.start_s is None else f"{found.station}, week of {iso_date(found.start_s)}"


def _what(found: Contact) -> str:
    if found.frequency_hz is None:
        return "variance"
    return f"{found.frequency_hz:.2g} Hz" if found.frequency_hz else "zero frequency"


def _parameters(process: Process) -> str:
    if isinstance(process, SecondOrder):
        return f"gain {process.gain:g}, τ = {process.tau_s:,.10g} s"
    if isinstance(process, GaussMarkov):
        return f"σ = {process.sigma_m:g} m, τ = {process.tau_s:,.10g} s"
    return f"{_parameters(process.slow)}, and {_parameters(process.fast)}"
