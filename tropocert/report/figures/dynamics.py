"""Time correlation: spectra with their bounds, autocorrelations, fronts, and the bias by latitude."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from tropocert.arrays import Floats, Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored
from tropocert.times import DAY_S

_HOUR_S = 3600
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
#: Where a logarithmic axis shows zero frequency, as a share of the first harmonic.
_ZERO_AT = 0.25
_LEAST_M2_HZ = 1e-12
_PROCESSES = {
    "gauss_markov": ("Fitted Gauss–Markov", style.SERIES[0]),
    "two_gauss_markov": ("Fitted two processes", style.SERIES[3]),
    "second_order": ("Fitted second order", style.SERIES[2]),
    "mops": ("MOPS suggestion", style.SERIES[1]),
}
_TIMES = {
    600: "10 min",
    _HOUR_S: "1 h",
    6 * _HOUR_S: "6 h",
    DAY_S: "1 d",
    7 * DAY_S: "7 d",
    30 * DAY_S: "30 d",
}


def spectra(stored: Stored, models: style.Models = None) -> Figure:
    """The axes are linear in the logarithms, which spares the cost of logarithmic ticks."""
    names = list(style.chosen(_having(stored, "gauss_markov"), models))
    figure, panels = style.model_panels(
        stored,
        names,
        xlabel="Frequency (Hz)",
        ylabel="Density (m²/Hz)",
        height_in=1.9 if len(names) <= 3 else 1.3,
    )
    zero_hz = _ZERO_AT / stored.results["dynamics"]["block_s"]

    def points(line: Json) -> Floats:
        pairs = np.column_stack([line["frequency_hz"], line["density_m2_hz"]])
        return np.asarray(np.log10(np.maximum(pairs, [zero_hz, _LEAST_M2_HZ])))

    shown = []
    for name, axes, _ in panels:
        lines = stored.plots["dynamics"][name]["spectra"]
        for part, label, colour, width, dash in [
            ("stations", "A station's envelope", style.GREY, 0.3, "solid"),
            ("means", "Mean", style.INK, 0.7, "dotted"),
            ("envelopes", "Envelope", style.INK, 0.9, "solid"),
        ]:
            curves = [points(line) for line in lines[part]]
            axes.add_collection(
                LineCollection(curves, colors=colour, linewidths=width, linestyles=dash, label=label)
            )
            shown += [] if part == "stations" else curves
        for key, (label, look) in _PROCESSES.items():
            if key not in lines["processes"]:
                continue
            finest, *coarser = lines["processes"][key]
            axes.plot(*points(finest).T, label=label, **look.line)
            if key == "gauss_markov":
                axes.add_collection(
                    LineCollection([points(c) for c in coarser], colors=look.colour, linewidths=0.5)
                )
    (left, bottom), (right, top) = np.vstack(shown).min(axis=0), np.vstack(shown).max(axis=0)
    axes = panels[0][1]
    axes.set(xlim=(left - 0.1, right + 0.1), ylim=(bottom - 0.3, top + 1.5))
    axes.set_xticks([left, *range(-5, int(np.floor(right)) + 1)])
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: "0" if x == left else _power(x)))
    axes.yaxis.set_major_locator(FixedLocator(range(-12, 13, 2)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _power(y)))
    style.legend(figure, columns=4)
    return figure


def scan(stored: Stored) -> Figure:
    figure, (axes,) = style.panels(height_in=1.6, xlabel="Time constant τ", ylabel="Least σ (m)")
    for name, model in _having(stored, "gauss_markov").items():
        line, look = stored.plots["dynamics"][name]["scan"], style.look(stored, name)
        axes.plot(line["tau_s"], np.maximum(line["sigma_m"], 1e-4), label=stored.titles[name], **look.line)
        axes.plot(
            model["gauss_markov"]["tau_s"], model["gauss_markov"]["sigma_m"], markersize=4.5, **look.points
        )
    published = stored.results["dynamics"]["gallon2020"]
    for key, label, marker in [
        ("mops", "MOPS suggestion", "x"),
        ("gauss_markov", "Gallon et al. (2020)", "+"),
    ]:
        at = published[key]["tau_s"], published[key]["sigma_m"]
        axes.plot(*at, marker, color=style.INK, markersize=6, markeredgewidth=1.1, label=label)
    axes.set(xscale="log", yscale="log")
    axes.set_xticks(list(_TIMES), list(_TIMES.values()))
    axes.yaxis.set_major_locator(FixedLocator([m * 10.0**e for e in range(-4, 3) for m in (1, 2, 5)]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:g}"))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
    style.legend(figure)
    return figure


def autocorrelation(stored: Stored, models: style.Models = None) -> Figure:
    names = list(style.chosen(_having(stored, "autocorrelation"), models))
    figure, panels = style.model_panels(
        stored,
        names,
        xlabel="Lag (h)",
        ylabel="Autocorrelation",
        height_in=1.2 if len(names) <= 3 else 0.9,
    )
    longest_s = stored.results["dynamics"]["longest_lag_s"]
    for name, axes, _ in panels:
        for line in stored.plots["dynamics"][name]["autocorrelation"]:
            lag_h = np.append(0, line["lag_s"]) / _HOUR_S
            lowest, mean, highest = (np.append(1, line[key]) for key in ("lowest", "mean", "highest"))
            axes.fill_between(lag_h, lowest, highest, color=style.LIGHT, linewidth=0, label="All days")
            axes.plot(lag_h, mean, color=style.INK, linewidth=0.7, linestyle="dotted", label="Mean")
        found = stored.results["models"][name]["dynamics"]["autocorrelation"]
        _exponential(axes, found["tau_upper_s"], longest_s, "Upper exponential", style.SERIES[0])
        _exponential(
            axes, found["tau_lower_s"], found["lower_holds_to_s"], "Lower exponential", style.SERIES[1]
        )
        axes.set(xlim=(0, longest_s / _HOUR_S), ylim=(-1.05, 1.08))
    style.legend(figure)
    return figure


def fronts(stored: Stored, model: str) -> Figure:
    figure, (axes,) = style.panels(height_in=1.4, xlabel="Time from the front (days)", ylabel="Residual (m)")
    window_days = stored.results["dynamics"]["front_window_s"] / DAY_S
    axes.axvspan(-window_days, window_days, color=style.LIGHT, linewidth=0)
    largest = stored.results["models"][model]["dynamics"]["fronts"]["largest"]
    for line, front, look in zip(
        stored.plots["dynamics"][model]["fronts"], largest, style.SERIES, strict=False
    ):
        label = f"{front['station']}, {front['epoch'][:10]}"
        axes.plot(
            style.floats(line["after_s"]) / DAY_S, style.floats(line["residual_m"]), label=label, **look.line
        )
    style.legend(figure)
    return figure


def by_latitude(stored: Stored) -> Figure:
    figure, (axes,) = style.panels(height_in=1.8, xlabel="Latitude", ylabel="Residual (m)")
    models = _having(stored, "recalibration")
    width_deg = stored.manifest["settings"]["dynamics"]["latitude_bin_deg"]
    axes.axhline(0, color=style.INK, linewidth=0.5)
    for index, (name, model) in enumerate(models.items()):
        look = style.look(stored, name)
        south_deg, mean_m, std_m = (
            style.floats([row[key] for row in model["latitude_bins"]])
            for key in ("lat_min_deg", "mean_m", "std_m")
        )
        lat_deg = south_deg + width_deg * (0.25 + 0.5 * (index + 0.5) / len(models))
        axes.vlines(lat_deg, mean_m - std_m, mean_m + std_m, color=look.colour, linewidth=0.8)
        axes.plot(lat_deg, mean_m, label=stored.titles[name], **look.points)
    rows = [row for model in models.values() for row in model["latitude_bins"]]
    axes.set_xlim(
        min(row["lat_min_deg"] for row in rows), max(row["lat_min_deg"] for row in rows) + width_deg
    )
    style.latitude_axis(axes.xaxis)
    style.legend(figure)
    return figure


def _having(stored: Stored, part: str) -> Json:
    return {
        name: model["dynamics"] for name, model in stored.results["models"].items() if model["dynamics"][part]
    }


def _exponential(axes: Axes, tau_s: float | None, until_s: float, label: str, look: style.Look) -> None:
    if tau_s:
        lag_s = np.linspace(0, until_s, 30)
        axes.plot(lag_s / _HOUR_S, np.exp(-lag_s / tau_s), label=label, **look.line)


def _power(exponent: float) -> str:
    return "10" + str(round(exponent)).translate(_SUPERSCRIPTS) if exponent else "1"
