"""The extremes stage on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number


def tables(document: Json) -> list[Table]:
    models = {name: model["extremes"] for name, model in document["models"].items()}
    bands = [(name, band) for name, model in models.items() for band in model["bands"]]
    settings = document["extreme_values"]
    rejected = " A model that rests on a rejected fit has its upper value in brackets." * any(
        band.get("rejected_fits") for _, band in bands
    )
    modelled = Table(
        "Band seasonal and constant models (mm)",
        ["Model", "Band", "Years", "Δ₀", "mean σ", "A₁", "A₂", "D₀", "σₙ", "BCM", "Widened", "Gain"],
        [_model_row(name, band) for name, band in bands if band["bsm"]],
        f"Gain is how far the total's BCM lies below the MOPS {settings['mops_sigma_m']:g} m.{rejected}"
        if any(band["bsm"] for _, band in bands)
        else f"No band has a model: a fit needs {settings['min_years']} years that cover every season.",
    )
    # The reason lies in the reference data, so it is mostly the same for every model and component.
    reasons: dict[tuple[str, str], dict[str, None]] = {}
    for _, band in bands:
        if band["reason"]:
            latitudes, component = band["name"].split()
            reasons.setdefault((latitudes, band["reason"]), {})[component] = None
    rows = [(latitudes, ", ".join(parts), reason) for (latitudes, reason), parts in reasons.items()]
    refused = [Table("Bands without a model", ["Band", "Delay", "Reason"], rows)] if rows else []
    beyond = Table(
        f"Residuals beyond ±{settings['cutoff_m']:g} m",
        ["Model", "Samples", "Mean (m)", "Deviation (m)", "Least (m)", "Greatest (m)", "Below", "Above"],
        [_tails_row(name, model["tails"]) for name, model in models.items() if model["tails"]],
    )
    return [modelled, *refused, beyond]


def _model_row(name: str, band: Json) -> list[str]:
    bsm, upper = band["bsm"], f" ({number(1000 * band['upper_bcm_sigma_m'], 1)})"
    return [
        name,
        band["name"],
        str(len(band["complete_years"])),
        *(number(1000 * bsm[key], 1) for key in ("offset_m", "mean_sigma_m", "annual_m", "semiannual_m")),
        number(bsm["phase_day"], 0),
        number(bsm["sigma_n"], 3),
        number(1000 * band["bcm_sigma_m"], 1) + (upper if band.get("rejected_fits") else ""),
        f"from {number(1000 * band['fitted_bcm_sigma_m'], 1)}" if band["widened_for"] else "no",
        f"{band['gain']:.0%}" if band["component"] == "total" else "-",
    ]


def _tails_row(name: str, tails: Json) -> list[str]:
    lengths = (number(tails[key]) for key in ("mean_m", "sigma_m", "min_m", "max_m"))
    return [name, number(tails["n"], 0), *lengths, number(tails["negative"], 0), number(tails["positive"], 0)]
