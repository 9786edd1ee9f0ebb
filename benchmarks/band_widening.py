"""What each slice of the data adds to a study's band models. `python -m benchmarks.band_widening STUDY`."""

from __future__ import annotations

import sys
from pathlib import Path

from tropocert.analysis.extremes_band import BandRules
from tropocert.pipeline.survey import survey
from tropocert.protection.band_limits import EVERY_SLICE, safe_model
from tropocert.results.extremes import BandPlace
from tropocert.runtime.workspace import open_workspace
from tropocert.stages.extremes.band import fitted_band
from tropocert.stages.extremes.combine import BAND_DEG
from tropocert.stages.extremes.published import band_name, members
from tropocert.stages.extremes.summary import of_model, summarise
from tropocert.stages.registry import with_needs
from tropocert.study.study_file import load_study


def main(path: Path) -> None:
    with open_workspace(jobs=1) as workspace:
        network = survey(load_study(path), with_needs(["extremes"]), workspace).network
        summaries = network.summaries(summarise)
    settings = network.study.extremes
    rules = BandRules(settings.return_period_years, settings.min_years, settings.season_coverage)
    print(f"| model | band | paper's BCM (mm) | {' | '.join(EVERY_SLICE)} | published BCM (mm) |")
    print("| --- " * (4 + len(EVERY_SLICE)) + "|")
    for model in network.models:
        for south_deg in range(-90, 90, BAND_DEG):
            place = BandPlace(lat_min_deg=south_deg, lat_max_deg=south_deg + BAND_DEG, component="total")
            records = members(place, of_model(summaries, model), network.places)
            band = fitted_band(records, rules) if records else None
            if band and band.fit and band.safe:
                fitted = band.fit.model.rounded()
                factors = [f"{safe_model(records, fitted, [kind]).widening:.3f}" for kind in EVERY_SLICE]
                before, after = (f"{1000 * one.constant_sigma_m:.0f}" for one in (fitted, band.safe.model))
                print(f"| {' | '.join([model, band_name(place), before, *factors, after])} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
