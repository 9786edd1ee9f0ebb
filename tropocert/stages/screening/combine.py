"""The screening stage: the ledger of doubtful days, the recorded decisions and the evidence at hand."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import cast

from tropocert.results.bounds import ModelBounds
from tropocert.results.document import ModelResults, OverallPair
from tropocert.results.screening import (
    AgreementRecord,
    CaseRecord,
    DecisionRecord,
    EpisodeRecord,
    Screening,
    StationScreening,
)
from tropocert.stages.base import Contribution, Earlier, Network, Row, Stage, picked, publishes_nothing
from tropocert.stages.screening.episode_records import episode_records, episode_row
from tropocert.stages.screening.panels import panels
from tropocert.stages.screening.records import case_record, decision_record, ledger_row
from tropocert.stages.screening.summary import ScreeningSummary, questioning, summarise
from tropocert.text import counted

_NAMED_STATIONS = 5


def ledger(network: Network) -> tuple[Screening, list[str]]:
    """What screening did, and its warnings. This much needs no bounds."""
    summaries = network.summaries(summarise)
    cases = [case_record(key, one) for key in sorted(summaries) for one in summaries[key].findings.entries]
    agreements = {key: summary.findings.agreements for key, summary in summaries.items()}
    enabled = network.study.screening.enabled
    screening: Screening = {
        "enabled": enabled,
        "models": list(questioning(network.models)),
        "station_days": sum(summary.days for summary in summaries.values()),
        "excluded_days": sum(case["rows_excluded"] > 0 for case in cases),
        "rows_excluded": sum(case["rows_excluded"] for case in cases),
        "open_reviews": sum(case["open"] for case in cases),
        "cases": cases,
        "decisions": _decisions(network, summaries) if enabled else [],
        "agreement": [
            cast(AgreementRecord, {"station": key, **asdict(one)})
            for key, found in agreements.items()
            for one in found
        ],
        "without_second_product": [key for key, found in agreements.items() if not found],
        "without_weather": [key for key, summary in summaries.items() if not summary.weather],
        "stations": {key: _station(summary) for key, summary in summaries.items()},
    }
    warnings = list(_warnings(network, screening))
    if emptied := [key for key, summary in summaries.items() if _is_emptied(summary)]:
        warnings.append(
            f"Screening leaves no delay at {counted(len(emptied), 'station')}, which the bounds do not "
            f"cover: {', '.join(emptied[:_NAMED_STATIONS])}{', …' if emptied[_NAMED_STATIONS:] else '.'}"
        )
    if restored := sum(
        one.rows_restored for summary in summaries.values() for one in summary.findings.entries
    ):
        warnings.append(
            f"Decisions keep {counted(restored, 'delay')} that the rules would exclude as faulty."
        )
    return screening, warnings


def combine(network: Network, earlier: Earlier) -> Contribution:
    screening, warnings = ledger(network)
    screening["episodes"] = episode_records(earlier.weighing, network.study.screening.matters_share)
    plots, screening["panels_left_out"], screening["bound_days"] = panels(
        network, screening, earlier.published
    )
    tables: dict[str, list[Row]] = {
        "screening_episodes": [episode_row(episode) for episode in screening["episodes"]],
        "screening_cases": [ledger_row(case) for case in screening["cases"]],
        "screening_decisions": [*screening["decisions"]],
        "screening_agreement": [*screening["agreement"]],
        "screening_stations": [_station_row(key, station) for key, station in screening["stations"].items()],
        "screening_bound_days": [
            {**picked(day, ("station", "date", "verdict")), **one, "reasons": " ".join(day["reasons"])}
            for day in screening["bound_days"]
            for one in day["sets"]
        ],
    }
    models: dict[str, ModelResults] = {
        name: {"without_reviews": {"overall": _overall(earlier.weighing.without_reviews.get(name))}}
        for name in network.models
    }
    warnings += _draft_warning(screening["episodes"])
    return Contribution({"screening": screening}, models, tables, plots, warnings=warnings)


def _overall(entry: ModelBounds | None) -> OverallPair:
    if entry is None:
        return {"beta_m": None, "sigma_m": None}
    return {"beta_m": entry["overall"]["beta_m"], "sigma_m": entry["overall"]["sigma_m"]}


def _draft_warning(episodes: list[EpisodeRecord]) -> Iterator[str]:
    if mattering := [one for one in episodes if one["matters"]]:
        first = mattering[0]
        count = counted(len(mattering), "undecided episode changes", "undecided episodes change")
        yield (
            f"This is a draft: {count} a published number. "
            f"{first['station']} {first['suspect_epoch'][:10]} is under review. {first['effect']}"
        )


def _is_emptied(summary: ScreeningSummary) -> bool:
    return sum(entry.rows_excluded == entry.rows for entry in summary.findings.entries) == summary.days


def _decisions(network: Network, summaries: dict[str, ScreeningSummary]) -> list[DecisionRecord]:
    rows = {key: iter(summary.findings.rows_decided) for key, summary in summaries.items()}
    return [
        decision_record(one) | {"rows": next(rows[one.station]) if one.station in rows else 0}
        for one in network.decisions
    ]


def _station(summary: ScreeningSummary) -> StationScreening:
    return {
        "days": summary.days,
        "excluded_days": sum(entry.rows_excluded > 0 for entry in summary.findings.entries),
        "open_reviews": sum(bool(entry.open) for entry in summary.findings.entries),
        "second_products": [one.product for one in summary.findings.agreements],
        "neighbours": summary.neighbours,
        "weather": summary.weather,
    }


def _station_row(key: str, station: StationScreening) -> Row:
    weather = station["weather"]
    return {
        "station": key,
        **picked(station, ("days", "excluded_days", "open_reviews")),
        "second_products": "; ".join(station["second_products"]),
        "neighbours": " ".join(station["neighbours"]),
        "weather_station": weather and weather["station"],
        "weather_distance_km": weather and weather["distance_km"],
        "weather_height_difference_m": weather and weather["height_difference_m"],
        "weather_values_rejected": weather and sum(weather["values_rejected"].values()),
    }


def _warnings(network: Network, screening: Screening) -> Iterator[str]:
    if not screening["enabled"]:
        ignored = " and no decision is applied" if network.decisions else ""
        yield f"Screening is switched off: no delay is examined{ignored}."
    for one in screening["decisions"]:
        if not one["rows"]:
            why = "" if one["station"] in network.places else ": the study has no such station"
            yield f"The decision to {one['decision']} {one['station']} {one['span']} matches no data{why}."
    if unsigned := sum(not (one["name"] and one["date"]) for one in screening["decisions"]):
        yield f"The name or the date is missing from {counted(unsigned, 'recorded decision')}."
    if overruled := [case for case in screening["cases"] if case["rows_excluded"] and may_be_real(case)]:
        worst = max(overruled, key=lambda case: abs(case["residual_m"]))
        yield (
            f"Decisions exclude data of {counted(len(overruled), 'day')} that the rules would keep as "
            f"possibly real weather. Their largest residual is {worst['residual_m']:+.3f} m "
            f"({worst['station']} {worst['date']})."
        )


def may_be_real(case: CaseRecord) -> bool:
    """A storm that nothing confirms is under review, not kept, and a decision could remove it unremarked."""
    if case["automatic_verdict"] != "review":
        return case["automatic_verdict"] == "kept"
    pointers = {evidence["points_to"] for evidence in case["evidence"].values()}
    return case["triggers"] == ["threshold"] or "weather" in pointers


STAGE = Stage(summarise=summarise, combine=combine, test=publishes_nothing)
