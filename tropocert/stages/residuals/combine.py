"""The residuals stage: each model's median, spread and extremes at each station, after screening."""

from __future__ import annotations

from tropocert.stages.base import Contribution, Earlier, Network, Stage, publishes_nothing
from tropocert.stages.residuals.summary import summarise
from tropocert.text import counted


def combine(network: Network, earlier: Earlier | None = None) -> Contribution:
    summaries, own = network.summaries(summarise), Contribution()
    for name, model in network.models.items():
        stations = {key: summary[name] for key, summary in summaries.items()}
        own.models[name] = {"residuals": stations}
        own.add_tables(name, {"residuals": [{"station": key, **one} for key, one in stations.items()]})
        if gaps := [one["without_model_value"] for one in stations.values() if one["without_model_value"]]:
            reason = ", for lack of surface weather" if model.needs_weather else ""
            own.warnings.append(
                f"{name} has no value for {counted(sum(gaps), 'delay')} at {counted(len(gaps), 'station')}"
                f"{reason}. Its bounds do not cover them."
            )
    return own


STAGE = Stage(summarise=summarise, combine=combine, test=publishes_nothing)
