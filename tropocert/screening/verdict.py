"""From evidence to a verdict, after Lai et al. (2023), sections III and IV.3.

One real storm thrown out makes a bound unsafe, and one fault kept only makes it wide.
So every doubt keeps the day.
"""

from __future__ import annotations

from dataclasses import dataclass

from tropocert.results.screening import Ruling
from tropocert.screening.continuity import Sign
from tropocert.screening.observed import Evidence
from tropocert.screening.rules import Rules

#: These exclude no day by themselves: storms raise formal errors and flags too, a step at midnight does not
#: tell which day is wrong, and a barometer can err.
_WEAK_SIGNS = {"formal_error", "edge", "impossible", "flagged"}
#: What a storm does to a sound solution.
_STORM_SIGNS = {"formal_error", "rough"}


@dataclass(frozen=True)
class Facts:
    signs: list[Sign]
    weather: Evidence
    continuity: Evidence
    second_product: Evidence
    neighbours: Evidence
    stormy: bool
    #: For hours on end the day lies in the station's outer tail, in a way that its signs do not explain.
    lasting_extreme: bool


def judge(facts: Facts, rules: Rules) -> tuple[Ruling, str]:
    """The verdict, and its ground in a sentence."""
    kinds = {sign.kind for sign in facts.signs}
    if "constant" in kinds:
        return "excluded", "The day holds no measurement: the delay is constant."
    if "network_step" in kinds:
        return "review", "The product steps across the network, but this station's own share is not proven."
    if not kinds:
        return _judge_continuous(facts)
    second = facts.second_product.points_to
    if kinds <= _STORM_SIGNS and second != "fault" and (facts.stormy or second == "weather"):
        support = "a storm explains" if facts.stormy else "the second product confirms"
        return "kept", f"The series is unsteady, but {support} it."
    if obstacle := _obstacle(facts, rules):
        return "review", f"The series misbehaves, but {obstacle}."
    if second == "fault":
        witness = "the second product disagrees"
    elif "impossible" in kinds:
        witness = "its delay is physically impossible"
    else:
        witness = "so grossly that no second product is needed"
    return "excluded", f"The series misbehaves in ordinary weather, and {witness}."


def _judge_continuous(facts: Facts) -> tuple[Ruling, str]:
    witnesses = {
        "the weather record": facts.weather,
        "the second product": facts.second_product,
        "a neighbour": facts.neighbours,
    }
    support = [name for name, evidence in witnesses.items() if evidence.points_to == "weather"]
    if facts.second_product.points_to == "fault":
        return "review", "The series shows no fault, but the second product disagrees."
    if support:
        return "kept", f"The series shows no fault, and real weather is shown by {' and '.join(support)}."
    return "review", "The series shows no fault, but nothing confirms the large residual."


def _obstacle(facts: Facts, rules: Rules) -> str | None:
    """Why a day that misbehaves must stay, or None if nothing speaks for it."""
    second = facts.second_product.points_to
    firm = [sign.strength for sign in facts.signs if sign.kind not in _WEAK_SIGNS]
    # The series and the barometer are independent witnesses, whereas two solutions can share a fault.
    proven = bool(firm) and any(sign.kind == "impossible" for sign in facts.signs)
    gross = proven or max(firm, default=0) >= rules.unconfirmed_factor
    obstacles = (
        (facts.weather.points_to == "weather", "the weather was unusual"),
        (second == "weather", "the second product agrees"),
        (facts.neighbours.points_to == "weather", "a neighbour shows the same"),
        (facts.weather.points_to == "inconclusive", "the weather record is too coarse or too sparse to tell"),
        (facts.weather.points_to != "fault", "no record shows that the weather was ordinary"),
        (second == "inconclusive" and not proven, "the second product does not clearly disagree"),
        (facts.lasting_extreme, "the day also holds a lasting extreme that may be real"),
        (second != "fault" and not gross, "too mildly to exclude without a second product"),
    )
    return next((text for applies, text in obstacles if applies), None)
