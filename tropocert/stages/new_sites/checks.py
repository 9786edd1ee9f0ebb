"""Tests the bound for new sites at every station whose height it claims."""

from __future__ import annotations

import numpy as np

from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict, stations_covered
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.summary import Screened, screened_stations, summarise
from tropocert.stages.new_sites.claim import Claim
from tropocert.text import counted
from tropocert.times import iso

_CRITERION = (
    "at each station's height, the envelope and the integrity risk hold for the record, weighted by time and "
    "by year, and the risk in each calendar month"
)


def test(network: Network, published: Published) -> list[Check]:
    """The map excuses no station: the area claimed grows with β, and a wider bound must never fail."""
    claims = {model: Claim(entry) for model, entry in published.items() if "new_sites" in entry}
    summaries = network.summaries(summarise) if claims else {}
    return [
        _check(network, model, claim, screened_stations(summaries, model)) for model, claim in claims.items()
    ]


def _check(network: Network, model: str, claim: Claim, stations: dict[str, Screened]) -> Check:
    heading = (
        f"{model}.new_sites.holds",
        "new_sites",
        "The bound for new sites holds every station",
        _CRITERION,
    )
    heights_m = {key: network.places[key].height_msl_m for key in stations}
    pairs = {key: claim.at(at_m) for key, at_m in heights_m.items() if at_m >= claim.lowest_m}
    lower = len(stations) - len(pairs)
    note = (
        f"; {counted(lower, 'station')} below {claim.lowest_m:g} m, where it claims nothing" if lower else ""
    )
    if not pairs:
        return Check(*heading, f"no station to test{note}", "insufficient_data", None, "factor", model)
    needed = {key: stations[key].slices.needed_factors(*pair) for key, pair in pairs.items()}
    key = max(needed, key=lambda one: needed[one].max())
    slices, row, (beta_m, sigma_m) = stations[key].slices, int(needed[key].argmax()), pairs[key]
    count, short_m = stations_covered(len(pairs), len(stations)), None
    verdict: Verdict
    if broken := sum(factors.max() > 1 for factors in needed.values()):
        short_m = float(slices.least_betas_m(sigma_m).max() - beta_m)
        verdict, criterion = "fail", slices.criterion[row].replace("hpl_", "HPL ")
        value = (
            f"the {criterion} is broken at {key}{slices.name(row)}, where β lacks "
            f"{round_up(short_m):.4f} m; broken at {broken:,} of {counted(len(pairs), 'station')}"
        )
    elif any(stations[one].slices.covers_seasons for one in pairs):
        verdict, value = "pass", f"holds at {count}; least room at {key}{slices.name(row)}"
    else:
        verdict, value = "insufficient_data", f"not broken at {count}, but none covers the seasons"
    return Check(
        *heading,
        value + note,
        verdict,
        margin=float(np.reciprocal(needed[key][row])) if needed[key][row] else None,
        margin_unit="factor",
        model=model,
        station=key,
        epoch=iso(slices.epoch_s(row, float(sigma_m))),
        amount_m=short_m,
    )
