"""Turns results into the bytes of JSON and CSV files. Equal results give equal bytes."""

from __future__ import annotations

import csv
import dataclasses
import io
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel

from tropocert.arrays import Json
from tropocert.text import spreadsheet_cell


def plain(value: Any) -> Any:
    """Nothing but dictionaries, lists, strings, finite numbers, booleans and None."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        whole = value.dtype.kind in "biu" or (value.dtype.kind == "f" and np.isfinite(value).all())
        return value.tolist() if whole else plain(value.tolist())
    if isinstance(value, BaseModel):
        return plain(value.model_dump(mode="json"))
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    raise TypeError(f"a {type(value).__name__} cannot be stored as JSON")


def json_bytes(value: Any, readable: bool = True) -> bytes:
    """`value` must be plain. The bytes of a file name that is not Unicode become JSON escapes."""
    layout: Json = {"indent": 1} if readable else {"separators": (",", ":")}
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, **layout)
    return f"{text}\n".encode(errors="backslashreplace")


def csv_bytes(rows: Sequence[Mapping[str, object]], simulated: bool) -> bytes:
    """A table of simulated data says so in a last column, since it may travel without its dossier."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    label = ["SIMULATED"] if simulated else []
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*map(spreadsheet_cell, names), *(["data"] if simulated else [])])
    writer.writerows([*(_cell(row.get(name)) for name in names), *label] for row in rows)
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return spreadsheet_cell(value) if isinstance(value, str) else value
