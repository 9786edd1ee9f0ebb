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
        [name, *(f"{model['blocks'][key]:,}" for key in ["used", "filled", "flagged", "weeks_unused"])]
        for name, model in models.items()
    ]
    header = ["Model", "Used", "With gaps filled", "With a front", "Too sparse"]
    return Table(
        "Weekly blocks", header, rows, f"A fit needs {fewest} blocks. Those with a front stay in it."
    )


def _fitted(models: Json) -> Table:
    rows = []
    for name, model in models.items():
        first, second = model["gauss_markov"], model["second_order"]
        cells = [number(first["sigma_m"]), number(first["tau_s"], 0), f"{second['gain']:.2e}"]
        rows.append([name, *cells, f"{second['tau_s']:g}"])
    header = ["Model", "Gauss–Markov σ (m)", "τ (s)", "Second-order K (m/s^1.5)", "τ (s)"]
    return Table("Process models that bound every block's spectrum", header, rows)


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
