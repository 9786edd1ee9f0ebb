"""Which slices of a record a model's entry in bounds.json answers for."""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime

from tropocert.arrays import Mask
from tropocert.protection.slices import Slices
from tropocert.results.bounds import ModelBounds
from tropocert.results.bounds_domain import span_s
from tropocert.times import from_iso


def claimed(entry: ModelBounds, slices: Slices) -> Mask:
    """The rows that can fail the entry. Any other can only warn, so an older file keeps its exit status."""
    holds_by = entry.get("holds_by", [])
    rows: Mask = (slices.kind == "whole") | (slices.kind == "weighted") & (slices.criterion == "risk")
    for kind in [*holds_by, "weighted"] if holds_by else []:
        rows |= slices.kind == kind
    if holds_by and "domain" in entry:
        rows |= (slices.kind == "new") & (slices.label >= span_s(entry["domain"])[1])
    return rows


def record_end_s(entry: ModelBounds) -> int | None:
    """Without a domain, the latest sample that the entry names: all that is new comes after it."""
    if "domain" in entry:
        return span_s(entry["domain"])[1]
    epochs_s = []
    for bound in [entry["overall"], *entry.get("groups", [])]:
        for origin in filter(None, (bound.get("beta_set_by"), bound.get("sigma_set_by"))):
            # These keys are only a record, in which a user may have written anything.
            with suppress(ValueError):
                epochs_s.append(from_iso(datetime.fromisoformat(origin["epoch"]).isoformat()[:19]))
    return max(epochs_s, default=None)
