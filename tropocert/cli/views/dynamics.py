"""The process models and the bias by latitude, on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number

_OTHERS = {
    "mops": "MOPS",
    "gallon_gauss_markov": "Gallon, first order",
    "gallon_second_order": "Gallon, second order",
}


def tables(document: Json) -> list[Table]:
    models = {name: model["dynamics"] for name, model in document["models"].items()}
    fitted = {name: model for name, model in models.items() if model["gauss_markov"]}
    binned = {name: model for name, model in models.items() if model["recalibration"]}
    return [
        _blocks(models, document["dynamics"]["fewest_blocks"]),
        *([_fitted(fitted), _others(fitted)] if fitted else []),
        *([_latitudes(binned), _recalibration(binned)] if binned else []),
    ]


def _blocks(models: Json, fewest: int) -> Table:
    rows = [
        [name, *(f"{model['blocks'][key]:,}" for key in ["sliding", "shorter", "separate_weeks"])]
        for name, model in models.items()
    ]
    header = ["Model", "Blocks", "Shorter, at a gap", "Separate weeks"]
    note = f"A block starts on each day. A fit needs {fewest} separate weeks."
    return Table("Blocks of a week", header, rows, note)


def _fitted(models: Json) -> Table:
    rows = []
    for name, model in models.items():
        two, weeks = model["two_gauss_markov"], model["calendar_weeks"] or {}
        rows += [
            [name, "Gauss–Markov", _process(model["gauss_markov"]), _process(weeks.get("gauss_markov"))],
            ["", "Two processes", f"total σ {number(two['total_sigma_m'])} m", ""],
            ["", "  slow", _process(two["slow"]), ""],
            ["", "  fast", _process(two["fast"]), ""],
            ["", "Second order", _process(model["second_order"]), _process(weeks.get("second_order"))],
        ]
    header = ["Model", "Process", "Published", "Calendar weeks alone"]
    note = "K is in m/s^1.5. Calendar weeks give the paper's value, which the other blocks can exceed."
    return Table("Process models that bound every block's spectrum", header, rows, note)


def _process(process: Json | None) -> str:
    if process is None:
        return "-"
    size = f"K {process['gain']:.2e}" if "gain" in process else f"σ {number(process['sigma_m'])} m"
    return f"{size}, τ {process['tau_s']:,.10g} s"


def _others(models: Json) -> Table:
    rows = [
        [name, *(_verdict(model["comparisons"][key]["margin_db"]) for key in _OTHERS)]
        for name, model in models.items()
    ]
    note = "The MOPS suggests σ = 0.12 m and τ = 30 min."
    return Table("Published process models: margin (dB)", ["Model", *_OTHERS.values()], rows, note)


def _verdict(margin_db: float) -> str:
    return f"{margin_db:+.1f}, {'a bound' if margin_db >= 0 else 'no bound'}"


def _latitudes(models: Json) -> Table:
    cells: dict[tuple[float, float], dict[str, str]] = {}
    for name, model in models.items():
        for row in model["latitude_bins"]:
            limits = row["lat_min_deg"], row["lat_max_deg"]
            cells.setdefault(limits, {})[name] = f"{row['mean_m']:+.3f} ± {row['std_m']:.3f}"
    rows = [
        [f"{south:g} to {north:g}", *(found.get(name, "-") for name in models)]
        for (south, north), found in sorted(cells.items())
    ]
    return Table("Residual by latitude: mean ± deviation (m)", ["Latitude (°)", *models], rows)


def _recalibration(models: Json) -> Table:
    rows = []
    for name, model in models.items():
        before, after = model["recalibration"]["before"], model["recalibration"]["out_of_sample"]
        rows.append([name, *(f"{number(before[k])} to {number(after[k])}" for k in ["bias_rms_m", "beta_m"])])
    note = "Each station is corrected by the other stations of its bin, if there are any."
    return Table("Subtracting that mean, out of sample", ["Model", "RMS bias (m)", "β (m)"], rows, note)
