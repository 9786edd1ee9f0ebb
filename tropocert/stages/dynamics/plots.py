"""The lines that the dynamics chapter draws."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from tropocert.analysis.dynamics_blocks import BLOCK_S
from tropocert.analysis.dynamics_correlation import Correlations, pooled
from tropocert.analysis.dynamics_fronts import BIN_S
from tropocert.analysis.dynamics_models import Process, least_sigma_m
from tropocert.analysis.dynamics_spectra import Peaks, band_means
from tropocert.arrays import Floats, Json
from tropocert.stages.dynamics.summary import DynamicsSummary, Front, Spectra

_MOST_STATION_LINES = 24
_TAU_S = np.geomspace(600, 1e7, 64)
_CURVE_POINTS = 36


def by_interval(records: Iterable[DynamicsSummary]) -> dict[int, list[Spectra]]:
    parts: dict[int, list[Spectra]] = {}
    for record in records:
        for part in record.spectra:
            parts.setdefault(part.interval_s, []).append(part)
    return dict(sorted(parts.items()))


def correlations(spectra: Mapping[int, list[Spectra]]) -> list[Correlations]:
    """One for each sampling interval that has any."""
    found = [[part.correlations for part in parts if part.correlations] for parts in spectra.values()]
    return [pooled(parts) for parts in found if parts]


def spectral_lines(spectra: Mapping[int, list[Spectra]], processes: Mapping[str, Process]) -> Json:
    """Some stations' envelopes, each interval's envelope and mean, and the models at each interval."""
    everyone = [part for parts in spectra.values() for part in parts]
    return {
        "stations": [
            _line(part.drawn.frequency_hz, part.drawn.density_m2_hz)
            for part in everyone[:: -(-len(everyone) // _MOST_STATION_LINES)]
        ],
        "envelopes": [_envelope(parts) for parts in spectra.values()],
        "means": [_mean(interval_s, parts) for interval_s, parts in spectra.items()],
        "processes": {
            name: [_curve(process, interval_s) for interval_s in spectra]
            for name, process in processes.items()
        },
    }


def scan(peaks: Peaks, tau_s: float) -> Json:
    scanned_s = np.sort(np.append(_TAU_S, tau_s))
    return {"tau_s": _short(scanned_s), "sigma_m": _short(least_sigma_m(peaks, scanned_s))}


def correlation_lines(parts: list[Correlations]) -> list[Json]:
    return [
        {
            "lag_s": part.lag_s,
            **{name: getattr(part, name).round(4) for name in ["lowest", "mean", "highest"]},
        }
        for part in parts
    ]


def front_line(front: Front) -> Json:
    middles_s = front.around_start_s + BIN_S * (np.arange(len(front.around_m)) + 0.5)
    return {"after_s": middles_s - front.time_s, "residual_m": front.around_m.round(4)}


def _curve(process: Process, interval_s: int) -> Json:
    frequency_hz = np.append(0.0, np.geomspace(1 / BLOCK_S, 0.5 / interval_s, _CURVE_POINTS))
    return _line(frequency_hz, process.density_m2_hz(frequency_hz, interval_s))


def _envelope(parts: list[Spectra]) -> Json:
    density_m2_hz = np.array([part.drawn.density_m2_hz for part in parts])
    highest = density_m2_hz.argmax(axis=0), np.arange(density_m2_hz.shape[1])
    return _line(np.array([part.drawn.frequency_hz for part in parts])[highest], density_m2_hz[highest])


def _mean(interval_s: int, parts: list[Spectra]) -> Json:
    frequency_hz = band_means(np.arange(BLOCK_S // interval_s // 2 + 1) / BLOCK_S)
    mean_m2_hz = np.average([part.mean_m2_hz for part in parts], 0, [part.blocks for part in parts])
    return _line(frequency_hz, mean_m2_hz)


def _line(frequency_hz: Floats, density_m2_hz: Floats) -> Json:
    finite = np.isfinite(density_m2_hz)
    return {"frequency_hz": _short(frequency_hz[finite]), "density_m2_hz": _short(density_m2_hz[finite])}


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.4g}") for value in values]
