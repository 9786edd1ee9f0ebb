"""The bound for new sites on the terminal."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from tropocert.cli.views.table import Table, number

if TYPE_CHECKING:
    from tropocert.arrays import Json

_READING = "Interpolate. Above the last height it is level, and below the first there is none."


def tables(document: Json) -> list[Table]:
    models = {name: model["new_sites"] for name, model in document["models"].items()}
    fitted = {name: model for name, model in models.items() if model["fit"]}
    return [
        _by_height(document, lambda fit: fit["by_height"], _READING),
        *([_trials(fitted), _map(fitted)] if fitted else []),
        _tails(models),
    ]


def headline(document: Json) -> list[Table]:
    """At sea level alone, for the summary of a run."""
    if "new_sites" not in document:
        return []
    return [_by_height(document, lambda fit: [fit["at_sea_level"]], "For one place, use `tropocert lookup`.")]


def _by_height(document: Json, points: Callable[[Json], list[Json]], note: str) -> Table:
    models = {name: model["new_sites"] for name, model in document["models"].items()}
    rows = [
        [name, number(one["height_m"], 0), number(one["factor"], 3)]
        + [number(one[key]) for key in ("beta_m", "sigma_m", "reach_m")]
        for name, model in models.items()
        for one in (points(model["fit"]) if model["fit"] else [])
    ]
    lacking: dict[str, list[str]] = {}
    for name in (name for name, model in models.items() if model["reason"]):
        lacking.setdefault(models[name]["reason"], []).append(name)
    notes = [note] * bool(rows) + [f"None for {', '.join(names)}: {why}." for why, names in lacking.items()]
    coverage, confidence = (f"{100 * document['new_sites'][key]:g} %" for key in ("coverage", "confidence"))
    title = f"Bounds for {coverage} of new sites, with {confidence} confidence"
    header = ["Model", "Above sea level (m)", "Factor", "β (m)", "σ (m)", "β + Kσ (m)"]
    return Table(title, header, rows, "\n".join(notes))


def _trials(models: Json) -> Table:
    rows = [
        [
            name,
            one["left_out"],
            f"{one['tested']} of {one['sites']}",
            str(len(one["missed"])),
            number(one["worst_ratio"], 3),
            one["station"] or "-",
        ]
        for name, model in models.items()
        for one in model["fit"]["trials"]
    ]
    header = ["Model", "Left out", "Sites tried", "Missed", "Needed over given", "At"]
    return Table("Trials on sites left out", header, rows)


def _map(models: Json) -> Table:
    rows = [
        [
            name,
            f"{model['fit']['lat_min_deg']:.1f} to {model['fit']['lat_max_deg']:.1f}",
            f"{100 * model['map']['land_claimed']:.0f} %",
            number(model["map"]["rms_m"]),
            "; ".join(f"{one['lat_deg']:g}, {one['lon_deg']:g}" for one in model["map"]["helpful_places"])
            or "-",
        ]
        for name, model in models.items()
    ]
    header = [
        "Model",
        "Latitudes (°)",
        "Land claimed",
        "Error of predicted bias (m)",
        "A station would help at (°N, °E)",
    ]
    notes = [
        f"The climatology cannot test {name}: {model['map']['untested']}."
        for name, model in models.items()
        if model["map"]["untested"]
    ]
    return Table(
        "Where they hold", header, rows, "\n".join([*notes, "For one place, use `tropocert lookup`."])
    )


def _tails(models: Json) -> Table:
    rows = []
    for name, model in models.items():
        if day := model["worst_day"]:
            support = [record["support"] for record in model["tail"]["records"]]
            counts = [
                str(support.count(word)) for word in ("supports", "contradicts", "undecided", "too_short")
            ]
            failing = f"{'' if day['complete'] else 'at least '}{day['failing_days']:,}"
            rows.append([name, *counts, failing, number(day["beta_m"])])
    header = [
        "Model",
        "Tails that support",
        "Contradict",
        "Undecided",
        "Too short",
        "Days over the risk",
        "β for every day (m)",
    ]
    return Table("The overall bound in the far tail, and given the day", header, rows)
