"""Finds a station's doubtful days, and weighs the evidence on each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.results.screening import Ruling
from tropocert.screening.continuity import Continuity, Sign
from tropocert.screening.extent import ALL_DAY, faulty_rows
from tropocert.screening.neighbours import compare_neighbours, level_m
from tropocert.screening.observed import HOUR_S, Evidence, Observed, between, interval_s, sample
from tropocert.screening.rules import Rules
from tropocert.screening.second_product import ProductComparison, cross_check
from tropocert.screening.surface import Surface
from tropocert.screening.verdict import Facts, judge
from tropocert.times import DAY_S

LASTING_S = 3 * HOUR_S
#: The share of a station's sound residuals that lies in each outer tail.
TAIL = 0.005
#: Signs that no short storm can leave.
_LASTING = {*ALL_DAY, "impossible"}


@dataclass(frozen=True)
class Fault:
    """Samples that the rules exclude, from the first epoch to the last."""

    first_s: int
    last_s: int
    kind: str
    text: str


@dataclass(frozen=True)
class Case:
    """One station-day as the rules see it, before any recorded decision."""

    day: int
    #: What made it a candidate: "threshold" and the kinds of its signs. Empty if nothing did.
    triggers: tuple[str, ...]
    #: Of the samples that no proof excludes. It is "excluded" too if none of those is in doubt.
    verdict: Ruling
    ground: str
    #: By kind: weather, continuity, second_product, neighbours.
    evidence: dict[str, Evidence]
    #: The day's largest residual, with its sign, and the model that has it.
    residual_m: float
    model: str
    #: The epoch that is most in doubt.
    suspect_s: int
    #: What the rules exclude of it.
    faults: tuple[Fault, ...] = ()
    #: The triggers among the samples that no proof excludes.
    doubts: tuple[str, ...] = ()


class DayRules:
    """A clean station costs a few passes over its series. Climates and neighbours wait for a doubtful day."""

    def __init__(self, observed: Observed, rules: Rules, more_signs: Sequence[Sign] = ()):
        self.observed, self._rules = observed, rules
        self.comparisons = [ProductComparison(observed, second, rules) for second in observed.second_products]
        self._continuity, self._surface = Continuity(observed, rules), Surface(observed, rules)
        for sign in more_signs:
            self._continuity.signs[sign.day].append(sign)
        self._impossible = {sign.day: sign for sign in self._surface.impossible()}
        days, starts = observed.days
        largest_m = np.fmax.reduce(
            [np.fmax.reduceat(np.abs(r), starts) for r in observed.residuals_m.values()]
        )
        self._large = set(days[largest_m > rules.threshold_m].tolist())
        self._signed = set(self._continuity.signs) | set(self._impossible)
        self.candidates: list[int] = sorted(self._large | self._signed)

    def case(self, day: int) -> Case:
        """For any day with data. One that is no candidate is kept."""
        model, peak_row = peak(self.observed, self.observed.rows(day))
        own = self._continuity.signs.get(day, [])
        signs = [*own, self._impossible[day]] if day in self._impossible else own
        suspect = max(signs, key=lambda sign: sign.strength).row if signs else peak_row
        suspect_s = int(self.observed.time_s[suspect])
        weather = self._surface.on(day, suspect_s, brief=not any(sign.kind in _LASTING for sign in signs))
        facts = Facts(
            signs=signs,
            weather=_with_impossibility(weather.evidence, self._impossible.get(day)),
            continuity=self._continuity.evidence(day, own),
            second_product=cross_check(self.comparisons, suspect),
            neighbours=compare_neighbours(self.observed, suspect),
            stormy=weather.stormy,
            lasting_extreme=bool(signs) and self._lasting_extreme(day, signs),
        )
        triggers = ("threshold",) * (day in self._large) + tuple(dict.fromkeys(sign.kind for sign in signs))
        verdict: Ruling = "kept"
        ground = "No rule questions this day."
        if triggers:
            verdict, ground = judge(facts, self._rules)
        evidence = {
            kind: getattr(facts, kind) for kind in ("weather", "continuity", "second_product", "neighbours")
        }
        residual_m = float(self.observed.residuals_m[model][peak_row])
        faults = []
        if verdict == "excluded":
            span_s = self.observed.time_s[
                faulty_rows(self.observed, day, signs, self.comparisons, self._rules)
            ]
            text = " ".join([*(sign.text for sign in signs), ground])
            faults.append(Fault(int(span_s[0]), int(span_s[-1]), signs[0].kind, text))
        return Case(
            day, triggers, verdict, ground, evidence, residual_m, model, suspect_s, tuple(faults), triggers
        )

    @cached_property
    def _tails_m(self) -> dict[str, Floats]:
        """Where each model's outer tails begin, on the days without a sign."""
        sound = ~np.isin(sample(self.observed.time_s) // DAY_S, list(self._signed))
        tails_m = {}
        for model, residual_m in self.observed.residuals_m.items():
            values_m = sample(residual_m)[sound & np.isfinite(sample(residual_m))]
            tails_m[model] = np.quantile(values_m, [TAIL, 1 - TAIL]) if len(values_m) else np.zeros(2)
        return tails_m

    def _lasting_extreme(self, day: int, signs: list[Sign]) -> bool:
        """Whether leaving the day out could hide real weather that shares the day with a fault.

        A second product is asked too. A delay known to be impossibly small is no dry extreme. The medians
        reach half their width into the days on either side, or midnight would cut a storm into two spikes.
        """
        observed = self.observed
        reach_s = max(LASTING_S / 2, min(interval_s(observed.time_s[observed.rows(day)]), LASTING_S))
        span_s = (day * DAY_S - reach_s, (day + 1) * DAY_S + reach_s)
        rows = between(observed.time_s, *span_s)
        time_s, ztd_m = observed.time_s[rows], observed.ztd_m[rows]
        series = [(time_s, ztd_m - (time_s // DAY_S == day) * sum(sign.offset_m for sign in signs))]
        seconds = (comparison.aligned(*span_s) for comparison in self.comparisons)
        series += [(second.time_s, second.ztd_m) for second in seconds if len(second.time_s)]
        surge_m = level_m(observed.time_s, observed.ztd_m, day * DAY_S + DAY_S // 2) + self._rules.surge_m
        if any((_running_median(epochs_s, delay_m) > surge_m).any() for epochs_s, delay_m in series):
            return True
        for model, (wet_m, dry_m) in self._tails_m.items():
            predicted_m = ztd_m + observed.residuals_m[model][rows]
            for epochs_s, delay_m in series:
                lasting_m = _running_median(epochs_s, np.interp(epochs_s, time_s, predicted_m) - delay_m)
                if (lasting_m < wet_m).any() or ((lasting_m > dry_m).any() and day not in self._impossible):
                    return True
        return False


def peak(observed: Observed, rows: slice) -> tuple[str, int]:
    """The model and the row of the largest residual among these rows."""
    sizes_m = np.nan_to_num(np.abs([residual_m[rows] for residual_m in observed.residuals_m.values()]))
    model, row = np.unravel_index(np.argmax(sizes_m), sizes_m.shape)
    return list(observed.residuals_m)[model], rows.start + int(row)


def _running_median(time_s: Ints, values_m: Floats) -> Floats:
    width = min(max(round(LASTING_S / interval_s(time_s)) | 1, 3), len(values_m))
    windows = np.lib.stride_tricks.sliding_window_view(values_m, width)
    return np.asarray(np.median(windows[:: width // 50 + 1], axis=1))


def _with_impossibility(weather: Evidence, sign: Sign | None) -> Evidence:
    if sign is None:
        return weather
    numbers = {**weather.numbers, "impossible_over_limit": sign.strength}
    # The pressure alone proves this fault, whatever else the record lacks.
    points_to = "fault" if weather.points_to == "inconclusive" else weather.points_to
    return Evidence(points_to, f"{weather.text} {sign.text}", numbers)
