"""The residuals stage: each model's median, spread and extremes at each station, after screening."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.intake.station import Residuals, Station
from tropocert.stages.base import Network, Results
from tropocert.study.settings.study import Study
from tropocert.text import counted
from tropocert.times import iso

_STATISTICS = ("median_m", "mean_m", "std_m", "min_m", "max_m", "min_epoch", "max_epoch")


def summarise(station: Station, study: Study) -> dict[str, Json]:
    kept = int(station.kept.sum())
    return {
        name: {**_statistics(residuals), "without_model_value": kept - len(residuals.total_m)}
        for name, residuals in station.residuals.items()
    }


def _statistics(residuals: Residuals) -> Json:
    total_m, count = residuals.total_m, len(residuals.total_m)
    if not count:
        return {"n": 0, **dict.fromkeys(_STATISTICS)}
    sorted_m = residuals.sorted_m
    values = (
        (sorted_m[(count - 1) // 2] + sorted_m[count // 2]) / 2,
        total_m.mean(),
        total_m.std(ddof=1) if count > 1 else None,
        sorted_m[0],
        sorted_m[-1],
        iso(residuals.time_s[total_m.argmin()]),
        iso(residuals.time_s[total_m.argmax()]),
    )
    return {"n": count, **dict(zip(_STATISTICS, values, strict=True))}


def combine(network: Network, results: Results) -> None:
    summaries = network.summaries("residuals")
    rows = results.tables["residuals"] = []
    for name, model in network.models.items():
        stations = {key: summary[name] for key, summary in summaries.items()}
        results.document["models"][name]["residuals"] = stations
        rows += [{"model": name, "station": key, **values} for key, values in stations.items()]
        if gaps := [
            values["without_model_value"] for values in stations.values() if values["without_model_value"]
        ]:
            reason = ", for lack of surface weather" if model.needs_weather else ""
            results.warnings.append(
                f"{name} has no value for {counted(sum(gaps), 'delay')} at {counted(len(gaps), 'station')}"
                f"{reason}. Its bounds do not cover them."
            )
