"""The screening stage: the ledger of doubtful days, the recorded decisions and the evidence at hand."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict

from tropocert.arrays import Json
from tropocert.stages.base import Network, Results
from tropocert.stages.screening.panels import finish
from tropocert.stages.screening.records import decision_record, entry_record, ledger_row
from tropocert.stages.screening.summary import Summary, questioning, summarise
from tropocert.text import counted

__all__ = ["combine", "finish", "summarise"]

_NAMED_STATIONS = 5


def combine(network: Network, results: Results) -> None:
    summaries: dict[str, Summary] = network.summaries("screening")
    cases = [entry_record(key, entry) for key in sorted(summaries) for entry in summaries[key].entries]
    agreement = [{"station": key, **asdict(one)} for key, s in summaries.items() for one in s.agreements]
    enabled = network.study.screening.enabled
    screening = results.document["screening"] = {
        "enabled": enabled,
        "models": list(questioning(network.models)),
        "station_days": sum(summary.days for summary in summaries.values()),
        "excluded_days": sum(case["rows_excluded"] > 0 for case in cases),
        "rows_excluded": sum(case["rows_excluded"] for case in cases),
        "open_reviews": sum(case["verdict"] == "review" for case in cases),
        "cases": cases,
        "decisions": _decisions(network, summaries) if enabled else [],
        "agreement": agreement,
        "without_second_product": [key for key, summary in summaries.items() if not summary.agreements],
        "without_weather": [key for key, summary in summaries.items() if not summary.weather],
        "stations": {key: _station(summary) for key, summary in summaries.items()},
    }
    tables = {
        "screening_cases": [ledger_row(case) for case in cases],
        "screening_decisions": screening["decisions"],
        "screening_agreement": agreement,
        "screening_stations": [_station_row(key, station) for key, station in screening["stations"].items()],
    }
    results.tables.update(tables)
    results.warnings += _warnings(network, screening)
    if emptied := [key for key, summary in summaries.items() if _is_emptied(summary)]:
        results.warnings.append(
            f"Screening leaves no delay at {counted(len(emptied), 'station')}, which the bounds do not "
            f"cover: {', '.join(emptied[:_NAMED_STATIONS])}{', …' if emptied[_NAMED_STATIONS:] else '.'}"
        )


def _is_emptied(summary: Summary) -> bool:
    return sum(entry.rows_excluded == entry.rows for entry in summary.entries) == summary.days


def _decisions(network: Network, summaries: dict[str, Summary]) -> list[Json]:
    rows = {key: iter(summary.rows_decided) for key, summary in summaries.items()}
    return [
        decision_record(one) | {"rows": next(rows[one.station]) if one.station in rows else 0}
        for one in network.decisions
    ]


def _station(summary: Summary) -> Json:
    return {
        "days": summary.days,
        "excluded_days": sum(entry.rows_excluded > 0 for entry in summary.entries),
        "open_reviews": sum(entry.verdict == "review" for entry in summary.entries),
        "second_products": [one.product for one in summary.agreements],
        "neighbours": summary.neighbours,
        "weather": summary.weather,
    }


def _station_row(key: str, station: Json) -> Json:
    weather = station["weather"] or {}
    return {
        "station": key,
        **{name: station[name] for name in ("days", "excluded_days", "open_reviews")},
        "second_products": "; ".join(station["second_products"]),
        "neighbours": " ".join(station["neighbours"]),
        "weather_station": weather.get("station"),
        "weather_distance_km": weather.get("distance_km"),
        "weather_height_difference_m": weather.get("height_difference_m"),
        "weather_values_rejected": sum(weather["values_rejected"].values()) if weather else None,
    }


def _warnings(network: Network, screening: Json) -> Iterator[str]:
    if not screening["enabled"]:
        ignored = " and no decision is applied" if network.decisions else ""
        yield f"Screening is switched off: no delay is examined{ignored}."
    for one in screening["decisions"]:
        if not one["rows"]:
            why = "" if one["station"] in network.places else ": the study has no such station"
            yield f"The decision to {one['decision']} {one['station']} {one['span']} matches no data{why}."
    if unsigned := sum(not (one["name"] and one["date"]) for one in screening["decisions"]):
        yield f"The name or the date is missing from {counted(unsigned, 'recorded decision')}."
    if overruled := [case for case in screening["cases"] if case["rows_excluded"] and _may_be_real(case)]:
        worst = max(overruled, key=lambda case: abs(case["residual_m"]))
        yield (
            f"Decisions exclude data of {counted(len(overruled), 'day')} that the rules would keep as "
            f"possibly real weather. Their largest residual is {worst['residual_m']:+.3f} m "
            f"({worst['station']} {worst['date']})."
        )


def _may_be_real(case: Json) -> bool:
    """A storm that nothing confirms is under review, not kept, and a decision could remove it unremarked."""
    if case["automatic_verdict"] != "review":
        return bool(case["automatic_verdict"] == "kept")
    pointers = {evidence["points_to"] for evidence in case["evidence"].values()}
    return case["triggers"] == ["threshold"] or "weather" in pointers
