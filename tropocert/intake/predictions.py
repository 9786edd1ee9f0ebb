"""What the study's models predict at a station, and the residuals that follow."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.intake.station import DelayRecord, Residuals
from tropocert.models.base import Model, Place, Split, SurfaceWeather
from tropocert.models.registry import get_model
from tropocert.screening.weather import Weather
from tropocert.study.settings.sources import UserModel
from tropocert.study.settings.study import Study
from tropocert.times import year_slices, year_start_s

#: Straight lines over three hours follow the yearly and half-yearly waves to better than a micrometre.
_KNOT_S = 3 * 3600
#: No model meets the reference to the rounding of a millimetre at this share of so many epochs.
_SAME_M, _SAME_SHARE, _SAME_EPOCHS = 0.00051, 0.9, 10


def study_models(study: Study, grids: Mapping[str, bytes]) -> dict[str, Model]:
    """A table of predictions has no values here; `with_table` gives it a station's."""
    tables = {source.name: source for source in study.user_model}
    return {
        name: _table_model(tables[name], grids) if name in tables else get_model(name, grids or None)
        for name in study.model_names
    }


def _table_model(source: UserModel, grids: Mapping[str, bytes]) -> Model:
    lender = get_model(source.mapping, grids or None)
    return Model(
        name=source.name,
        title=source.title or source.name,
        citation="the study's own table of predicted delays",
        zenith=lambda place, time_s, weather: Split(np.full(len(time_s), np.nan), np.zeros(len(time_s))),
        mapping=lender.mapping,
        crude=True,  # its quality is unknown, so it must not cast doubt on the reference
        note=f"Interpolated across gaps of up to {source.max_gap_h:g} h. Mapping: {lender.mapping_name}.",
        mapping_name=lender.mapping_name,
    )


def with_table(model: Model, table: DelayRecord, max_gap_h: float) -> Model:
    """Without a hydrostatic column, the whole delay is mapped as hydrostatic."""

    def zenith(place: Place, time_s: Ints, weather: SurfaceWeather | None) -> Split:
        last = len(table.time_s) - 1
        before = np.searchsorted(table.time_s, time_s, "right") - 1
        gap_s = table.time_s[np.minimum(before + 1, last)] - table.time_s[before]
        covered = (before >= 0) & (
            (table.time_s[before] == time_s) | (before < last) & (gap_s <= max_gap_h * 3600)
        )
        total_m = np.where(covered, np.interp(time_s, table.time_s, table.ztd_m), np.nan)
        hydrostatic_m = np.interp(time_s, table.time_s, table.columns["zhd_m"]) if splits(table) else total_m
        return Split(hydrostatic_m, total_m - hydrostatic_m)

    return dataclasses.replace(model, zenith=zenith)


def repeats(table: DelayRecord, reference: DelayRecord) -> bool:
    """Whether the predictions are the reference's own delays, which would give a bound of nothing."""
    rows = np.minimum(np.searchsorted(reference.time_s, table.time_s), len(reference.time_s) - 1)
    common = reference.time_s[rows] == table.time_s
    same = np.abs(table.ztd_m - reference.ztd_m[rows])[common] <= _SAME_M
    return len(same) >= _SAME_EPOCHS and bool(same.mean() >= _SAME_SHARE)


def splits(table: DelayRecord) -> bool:
    return "zhd_m" in table.columns and bool(np.isfinite(table.columns["zhd_m"]).all())


def residuals_of(
    model: Model,
    place: Place,
    reference: DelayRecord,
    weather: Weather | None,
    elevation_deg: float | None,
    parts: bool,
) -> Residuals:
    """Model minus reference, at the epochs where the model has a value."""
    time_s, columns = reference.time_s, reference.columns
    if model.needs_weather and weather is None:
        return Residuals(time_s[:0], np.empty(0))
    knots_s = _knots(time_s) if model.seasonal else time_s
    zenith = model.zenith(place, knots_s, weather.at(time_s) if model.needs_weather and weather else None)

    def at_epochs(values: Floats) -> Floats:
        return values if knots_s is time_s else np.interp(time_s, knots_s, values)

    result = Residuals(time_s, at_epochs(zenith.hydrostatic + zenith.wet) - reference.ztd_m)
    if parts and {"zhd_m", "zwd_m"} <= columns.keys():
        hydrostatic_m, wet_m = at_epochs(zenith.hydrostatic), at_epochs(zenith.wet)
        slant_m = None
        if elevation_deg is not None and "slant_wet_m" in columns:
            factor = model.mapping(place, time_s, np.full(len(time_s), elevation_deg))
            traced_m = columns["slant_hydrostatic_m"] + columns["slant_wet_m"]
            slant_m = hydrostatic_m * factor.hydrostatic + wet_m * factor.wet - traced_m
        result = Residuals(
            time_s, result.total_m, hydrostatic_m - columns["zhd_m"], wet_m - columns["zwd_m"], slant_m
        )
    known = np.isfinite(result.total_m)
    return result if known.all() else result.select(known)


def _knots(time_s: Ints) -> Ints:
    """Each year ends with a knot at its last second, since the day of the year then jumps back."""
    spans = []
    for year, rows in year_slices(time_s).items():
        first_s, last_s = time_s[rows.start] // _KNOT_S * _KNOT_S, time_s[rows.stop - 1]
        spans.append(np.minimum(np.arange(first_s, last_s + _KNOT_S, _KNOT_S), year_start_s(year + 1) - 1))
    knots_s = np.concatenate(spans)
    return knots_s if 2 * len(knots_s) < len(time_s) else time_s
