"""The bound to publish for some stations: the paper's, with β widened until it passes on every slice."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from tropocert.analysis.paired_joint import Joint, joint_bound
from tropocert.protection.risk import safe_beta_m
from tropocert.stages.bounds.summary import Screened

FOR_RISK = "to keep the integrity risk"
_CAUSES = {"risk": FOR_RISK, "hpl_risk": f"{FOR_RISK} of the HPL", "envelope": "to hold the residuals"}


@dataclass(frozen=True)
class Fitted:
    #: Before the slices are heard.
    joint: Joint
    beta_m: float
    beta_set_by: tuple[str, int]
    #: Why β is above the joint bound's, as in "to keep the integrity risk in May". None if it is not.
    cause: str | None

    @property
    def sigma_m(self) -> float:
        return self.joint.sigma_m


def fitted(stations: Mapping[str, Screened]) -> Fitted | None:
    """None if no station has enough samples."""
    joint = joint_bound({key: station.fit for key, station in stations.items()})
    if joint is None:
        return None
    key = max(stations, key=lambda key: stations[key].slices.own_beta_m(joint.sigma_m))
    slices = stations[key].slices
    beta_m = safe_beta_m(joint.beta_m, slices.own_beta_m(joint.sigma_m))
    if beta_m == joint.beta_m:
        return Fitted(joint, beta_m, joint.beta_set_by, None)
    row = int(slices.own_betas_m(joint.sigma_m).argmax())
    cause = _CAUSES[slices.criterion[row]] + slices.name(row)
    return Fitted(joint, beta_m, (key, slices.epoch_s(row, joint.sigma_m)), cause)


def covering(stations: Mapping[str, Screened]) -> int:
    """How many cover the seasons."""
    return sum(station.slices.covers_seasons for station in stations.values())
