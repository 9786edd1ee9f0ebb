"""results.json as a whole. A stage's keys are there only if it ran."""

from typing import Literal, NotRequired

from tropocert.results.base import CheckRecord, Closed, Verdict
from tropocert.results.dynamics import Dynamics, ModelDynamics
from tropocert.results.extremes import ExtremeValues, ModelExtremes
from tropocert.results.inputs import Inputs, StationFacts, StationResiduals
from tropocert.results.intervals import Intervals
from tropocert.results.new_sites import ModelNewSites, NewSites
from tropocert.results.off_zenith import OffZenith
from tropocert.results.paired import ModelPaired, PairedBounds
from tropocert.results.protection import ModelProtection, ProtectionLevels
from tropocert.results.screening import Screening


class OverallPair(Closed):
    beta_m: float | None
    sigma_m: float | None


class WithoutReviews(Closed):
    """The bound if every undecided episode were excluded."""

    overall: OverallPair


class ModelResults(ModelPaired, total=False):
    title: str
    citation: str
    note: str
    without_reviews: WithoutReviews
    residuals: dict[str, StationResiduals]
    extremes: ModelExtremes
    dynamics: ModelDynamics
    new_sites: ModelNewSites
    protection: ModelProtection | None


class StageResults(Closed, total=False):
    screening: Screening
    paired_bounds: PairedBounds
    extreme_values: ExtremeValues
    dynamics: Dynamics
    intervals: Intervals
    new_sites: NewSites
    protection_levels: ProtectionLevels
    off_zenith: OffZenith


class Results(StageResults):
    """All that a run of tropocert found."""

    format_version: Literal[1]
    title: str
    simulated: bool
    stages: list[str]
    verdict: Verdict
    status: NotRequired[Literal["draft", "final"]]
    """A draft while an undecided episode changes a published number."""
    inputs: Inputs
    stations: dict[str, StationFacts]
    models: dict[str, ModelResults]
    checks: list[CheckRecord]
    findings: list[CheckRecord]
    warnings: list[str]
