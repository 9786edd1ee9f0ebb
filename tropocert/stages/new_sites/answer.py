"""The bound of bounds.json at one place, or why there is none."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from tropocert.analysis.climate_bias import CLIMATOLOGIES, USUAL_RMS_M, predicted_bias_m
from tropocert.analysis.sites import SITE_HEIGHT_M, SITE_KM
from tropocert.models.base import Model, Place
from tropocert.models.registry import get_model, model_names
from tropocert.results.bounds import ModelBounds
from tropocert.results.new_sites import Answer
from tropocert.stages.new_sites.claim import Claim

_NO_BOUND = (
    "The file has no bound for new sites of {}. `tropocert run` makes one from ten or more sites that "
    "cover the seasons; release 1.0.0 made none. The overall bound speaks only for its own stations."
)


class Atlas:
    """Answers for one model of a bounds file."""

    def __init__(self, model: str, entry: ModelBounds, simulated: bool):
        self._name, self._simulated = model, simulated
        self._claim = Claim(entry) if "new_sites" in entry else None

    def answer(self, place: Place) -> Answer:
        answer = self.refusal(place.lat_deg, place.lon_deg, place.height_msl_m)
        if (claim := self._claim) is None:
            answer["reasons"].append(_NO_BOUND.format(self._name))
            return answer
        lat_deg, height_m = place.lat_deg, place.height_msl_m
        near = claim.stations.near(lat_deg, place.lon_deg, height_m)
        bias_m = predicted_bias_m(self._model, place) if self._model else math.nan
        predicted_m = None if self._rms_m is None else np.array(bias_m)
        doubts = claim.doubts(
            np.array(lat_deg), np.array(height_m), np.array(near.any()), predicted_m, self._rms_m or 0.0
        )
        beta_m, sigma_m = claim.rounded_at(height_m)
        south, north = claim.latitudes_deg
        reasons = [
            (
                doubts.height,
                f"It lies below {claim.lowest_m:g} m above sea level, the lowest height claimed.",
            ),
            (
                doubts.latitude,
                f"It lies outside the latitudes of the evidence, {south:.2f}° to {north:.2f}°.",
            ),
            (doubts.bias, self._bias_reason(bias_m, beta_m) if doubts.bias else ""),
        ]
        answer["reasons"] = [reason for holds, reason in reasons if holds]
        answer["predicted_bias_m"] = round(bias_m, 4) if math.isfinite(bias_m) else None
        if not answer["reasons"]:
            answer |= {"claimed": True, "beta_m": beta_m, "sigma_m": sigma_m}
            stations = [claim.bound["stations"][row]["station"] for row in np.flatnonzero(near)]
            answer["notes"] += self._notes(claim, height_m, stations)
        return answer

    def refusal(self, lat_deg: float, lon_deg: float, height_m: float, *reasons: str) -> Answer:
        bound = self._claim and self._claim.bound
        return {
            "claimed": False,
            "beta_m": None,
            "sigma_m": None,
            "reasons": list(reasons),
            "notes": ["These bounds were made from SIMULATED data."] if self._simulated else [],
            "model": self._name,
            "lat_deg": lat_deg if math.isfinite(lat_deg) else None,
            "lon_deg": lon_deg if math.isfinite(lon_deg) else None,
            "height_m": height_m if math.isfinite(height_m) else None,
            "coverage": bound["coverage"] if bound else None,
            "confidence": bound["confidence"] if bound else None,
            "predicted_bias_m": None,
        }

    @cached_property
    def _model(self) -> Model | None:
        """If it is installed, and the climatology is to test it."""
        name = self._name.strip().lower()
        waived = self._claim and self._claim.bound.get("climatology", True) is None
        if waived or name in CLIMATOLOGIES or name not in model_names():
            return None
        return None if (model := get_model(name)).needs_weather else model

    @cached_property
    def _rms_m(self) -> float | None:
        """A file that was written by hand may be silent on the test, which is then made all the same."""
        test = self._claim.bound.get("climatology") if self._claim else None
        return test["rms_m"] if test else USUAL_RMS_M if self._model else None

    def _bias_reason(self, bias_m: float, beta_m: float) -> str:
        if self._model is None:
            return f"The model '{self._name}' is not installed, so its bias here cannot be predicted."
        if not math.isfinite(bias_m):
            return "The model has no value here."
        return (
            f"The climatology predicts a bias of {bias_m:+.3f} m. With twice that prediction's error of "
            f"{self._rms_m:.3f} m it exceeds β = {beta_m:.4f} m, so a station is needed here."
        )

    def _notes(self, claim: Claim, height_m: float, stations: list[str]) -> list[str]:
        notes, domain = [], claim.entry.get("domain")
        if stations:
            within = f"within {SITE_KM:g} km and {SITE_HEIGHT_M:g} m of height"
            notes.append(f"It lies {within} of {', '.join(stations[:3])}, whose own data decides.")
        elif self._rms_m is None:
            notes.append(
                "The climatology cannot test this model, so a climate unlike any station's would go unseen."
            )
        elif "climatology" not in claim.bound:
            notes.append(f"The file gives no error for the predicted bias, so {USUAL_RMS_M:g} m is assumed.")
        if not domain and "stations" not in claim.bound:
            notes.append("The file states no domain, so the latitude was not tested.")
        if height_m > claim.bound["by_height"][-1]["height_m"]:
            notes.append("It lies above every site, where the bound is held level.")
        return notes
