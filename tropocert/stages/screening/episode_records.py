"""Episodes as results.json holds them, with the reason and the effect of each in words."""

from __future__ import annotations

from collections.abc import Sequence

from tropocert.results.screening import Effect, EpisodeRecord
from tropocert.screening.episodes import Episode
from tropocert.screening.ledger import DayEntry
from tropocert.screening.observed import clock
from tropocert.stages.base import Row, Weighing, picked
from tropocert.stages.screening.records import decided
from tropocert.text import counted
from tropocert.times import iso

_ORDER = ("review", "excluded", "kept")
_NAMED_EFFECTS = 2


def episode_records(weighing: Weighing, share: float) -> list[EpisodeRecord]:
    """Those that matter first, by their largest effect. The rest follow by verdict and residual."""
    records = [_record(one, weighing.effects.get(one, []), share) for one in weighing.episodes]
    partly_tried = set(weighing.partly_tried)
    for episode, record in zip(weighing.episodes, records, strict=True):
        record["effect"] += " It was tried against the paired bounds only." * (episode in partly_tried)
    return sorted(
        records,
        key=lambda one: (
            -_largest_fall(one["effects"]),
            _ORDER.index(one["verdict"]),
            -abs(one["residual_m"]),
        ),
    )


def _fall(effect: Effect) -> float:
    return 1 - effect["without_it"] / effect["with_it"]


def _largest_fall(effects: Sequence[Effect]) -> float:
    return max(map(_fall, effects), default=0.0)


def _record(episode: Episode, effects: list[Effect], share: float) -> EpisodeRecord:
    def peak(entry: DayEntry) -> tuple[float, str]:
        excluded = entry.excluded_peak if episode.verdict == "excluded" else None
        return excluded or (entry.case.residual_m, entry.case.model)

    days = [(part.station, entry) for part in episode.parts for entry in part.days]
    residual_m, model = max((peak(entry) for _, entry in days), key=lambda found: abs(found[0]))
    # The reason is that of the worst day, but a large formal error alone says least.
    station, worst = max(
        days, key=lambda day: (day[1].case.doubts != ("formal_error",), abs(peak(day[1])[0]))
    )
    effects = sorted(effects, key=lambda one: (not one["quantity"].startswith("overall"), -_fall(one)))
    kinds = (kind for _, entry in days for kind in _kinds(episode, entry))
    return {
        "stations": list(dict.fromkeys(part.station for part in episode.parts)),
        "start": iso(episode.span[0]),
        "end": iso(episode.span[1]),
        "verdict": episode.verdict,
        "matters": bool(effects),
        "spans": [
            {"station": part.station, "start": iso(first_s), "end": iso(last_s)}
            for part in episode.parts
            for first_s, last_s in part.spans
        ],
        "station_days": len(days),
        "rows_excluded": sum(entry.rows_excluded for _, entry in days)
        if episode.verdict == "excluded"
        else 0,
        "signs": list(dict.fromkeys(kinds)),
        "by_decision": episode.verdict != "review" and any(entry.decisions for _, entry in days),
        "residual_m": residual_m,
        "model": model,
        "station": station,
        "suspect_epoch": iso(worst.case.suspect_s),
        "reason": _reason(episode, worst),
        "effects": effects,
        "effect": _effect_text(effects, share) if episode.verdict == "review" else "",
    }


def _kinds(episode: Episode, entry: DayEntry) -> Sequence[str]:
    if episode.verdict == "excluded":
        return [fault.kind for fault in entry.case.faults]
    return entry.case.doubts


def _reason(episode: Episode, entry: DayEntry) -> str:
    case = entry.case
    if entry.decisions and episode.verdict != "review":
        return " ".join(map(decided, entry.decisions))
    if episode.verdict == "excluded":
        return " ".join({fault.kind: fault.text for fault in reversed(case.faults)}.values())
    seen = [one.text for one in case.evidence.values() if one.points_to in ("fault", "weather")]
    if "threshold" in case.doubts:
        seen.insert(
            0, f"The residual reaches {case.residual_m:+.3f} m, with most doubt at {clock(case.suspect_s)}."
        )
    return " ".join([*seen, case.ground])


def _effect_text(effects: Sequence[Effect], share: float) -> str:
    if not effects:
        return f"No published number falls by more than {100 * share:g} % without it."
    named = [
        "{model}'s {quantity} falls from {with_it:.4g} to {without_it:.4g} {unit}".format_map(one)
        for one in effects[:_NAMED_EFFECTS]
    ]
    more = f"; {counted(len(effects) - _NAMED_EFFECTS, 'more number falls', 'more numbers fall')}"
    return f"Without it, {' and '.join(named)}{more if effects[_NAMED_EFFECTS:] else ''}."


def episode_row(record: EpisodeRecord) -> Row:
    plain = ("start", "end", "verdict", "matters", "rows_excluded", "residual_m", "model", "effect", "reason")
    return {
        "stations": " ".join(record["stations"]),
        "signs": " ".join(record["signs"]),
        **picked(record, plain),
    }
