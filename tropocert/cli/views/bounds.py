"""The paired bounds on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number
from tropocert.text import counted

_MOST_GROUPS = 30
_GROUPS_NOTE = "In brackets, β before widening. “overall”: no station of the group covers the seasons."


def tables(document: Json) -> list[Table]:
    models = document["models"]
    bounded = {name: model for name, model in models.items() if model["overall"]["beta_m"] is not None}
    if not bounded:
        return [_overall(document)]
    return [_overall(document), _groups(bounded), _other_solutions(bounded), _support(bounded)]


def _overall(document: Json) -> Table:
    rows = []
    for name, model in document["models"].items():
        overall, before = model["overall"], model["unscreened"]["overall"]
        origins = [overall["beta_set_by"], overall["sigma_set_by"]]
        set_by = [f"{origin['station']} {origin['epoch'][:10]}" if origin else "-" for origin in origins]
        published = number(overall["beta_m"]), number(overall["sigma_m"])
        rows.append(
            [name, *published, *set_by, number(overall.get("paper", overall)["beta_m"]), _pair(before)]
        )
    header = ["Model", "β (m)", "σ (m)", "β set by", "σ set by", "Unwidened β (m)", "Unscreened β, σ (m)"]
    fewest = document["paired_bounds"]["fewest_samples"]
    note = (
        "Minimum bias, rounded up, with β widened until it holds by year, by month and weighted by time. "
        f"A model needs a station with {fewest} samples to get a bound."
    )
    return Table("Overall paired bounds", header, rows, note)


def _groups(models: Json) -> Table:
    cells: dict[tuple[float, float], dict[str, str]] = {}
    for name, model in models.items():
        for group in model["groups"]:
            cells.setdefault((group["lat_min_deg"], group["lat_max_deg"]), {})[name] = _group(group)
    title = "Latitude groups: β, σ (m)"
    if len(cells) > _MOST_GROUPS:
        return Table(title, [], [], f"{counted(len(cells), 'group')}: use --json, or --out for a CSV table.")
    rows = [
        [f"{south:.2f} to {north:.2f}", *(pairs.get(name, "-") for name in models)]
        for (south, north), pairs in sorted(cells.items())
    ]
    return Table(title, ["Latitude (°)", *models], rows, _GROUPS_NOTE)


def _group(group: Json) -> str:
    if group["uses_overall"]:
        return "overall"
    return _pair(group) + (f" ({number(group['paper']['beta_m'])})" if group["widened_for"] else "")


def _other_solutions(models: Json) -> Table:
    rows = []
    for name, model in models.items():
        fixed, two_step = model["constant_bias"], model["two_step"]
        infeasible = f"infeasible: β must be {number(fixed['least_feasible_beta_m'])}"
        rows.append(
            [
                name,
                _pair(fixed) if fixed["feasible"] else infeasible,
                _pair(model["constant_sigma"]),
                f"{number(two_step['bias_m'])}, {number(two_step['sigma_m'])}",
            ]
        )
    header = ["Model", "Constant bias", "Constant σ", "Two-step"]
    return Table("Other solutions: β, σ (m)", header, rows, "The two-step bound covers the tails only.")


def _support(models: Json) -> Table:
    rows = []
    for name, model in models.items():
        size, trials = model["sample_size"], model["leave_one_year_out"]
        held = f"{sum(trial['margin_m'] >= 0 for trial in trials)} of {len(trials)}" if trials else "-"
        probability = f"{size['smallest_probability']:.1e}"
        rows.append([name, f"{size['n']:,}", number(size["effective_n"], 0), probability, held])
    header = ["Model", "Samples", "Effective", "Smallest probability", "Left-out years held"]
    return Table("What the data supports", header, rows, "Any smaller probability is an extrapolation.")


def _pair(bound: Json) -> str:
    return "-" if bound["beta_m"] is None else f"{number(bound['beta_m'])}, {number(bound['sigma_m'])}"
