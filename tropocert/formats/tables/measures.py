"""A table's delays and weather, in the package's units, and what each value is."""

from __future__ import annotations

import re

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.fields import is_delay
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.columns import WEATHER
from tropocert.formats.tables.flags import flags
from tropocert.formats.tables.names import REDUCED, meanings, recognise, squeezed
from tropocert.formats.tables.numbers import is_blank
from tropocert.formats.tables.statements import SEA_LEVEL
from tropocert.formats.tables.units import converted, stated_unit, unit_of
from tropocert.formats.tables.vocabulary import METEOSTAT, UNITS

_NO_WEATHER = (-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, 9999.0, 9999.9, 99999.0)
#: Rounding apart, the parts of a delay add up to it.
_PARTS_AGREE_M = 0.005
_STANDARD_HPA, _SCALE_HEIGHT_M = 1013.25, 8400


def delays(body: Body) -> tuple[str, dict[str, Floats]]:
    """The total's unit, and the columns in metres. A part or a sigma without a unit has the total's."""
    main = "ztd" if "ztd" in body.columns else "zhd"
    raw: dict[str, Floats] = {
        name: body.numbers(name) for name in ("ztd", "sigma", "zhd", "zwd") if name in body.columns
    }
    for name in raw.keys() - {"sigma"}:
        _check_ending(body, name)
    for name in raw.keys() & {"ztd", "zhd"}:
        unknown = ~is_delay(raw[name])
        _check_marks(body, name, raw[name][unknown])
        raw[name][unknown] = np.nan
    unit = unit_of(body, main, raw[main])
    body.used |= {name: stated_unit(body, name) or unit for name in raw}
    metres: dict[str, Floats] = {name: converted(raw.pop(name), name, body.used[name]) for name in list(raw)}
    _check_one_unit(body, main, metres[main])
    if "zwd" in metres:
        metres["zwd"][(metres["zwd"] < -0.09) | (metres["zwd"] > 0.99)] = np.nan
    total_m = metres["ztd"] if main == "ztd" else metres["zhd"] + metres["zwd"]
    columns = {"ztd_m": total_m}
    if "sigma" in metres:
        columns["sigma_m"] = _sigma_m(body, metres["sigma"], total_m)
    if metres.keys() & {"zhd", "zwd"}:
        columns |= _parts(body, metres, total_m)
    if (flagged := flags(body)) is not None:
        columns["flagged"] = flagged
    return next(name for name, scale in UNITS[main].items() if scale == UNITS[main][unit]), columns


def _parts(body: Body, metres: dict[str, Floats], total_m: Floats) -> dict[str, Floats]:
    """Parts that mostly miss the total belong to another solution, even in the rows where they meet it."""
    zhd_m = metres["zhd"] if "zhd" in metres else total_m - metres["zwd"]
    zwd_m = metres["zwd"] if "zwd" in metres else total_m - zhd_m
    miss_m = np.abs(zhd_m + zwd_m - total_m)
    agree = miss_m <= _PARTS_AGREE_M
    if (~agree & np.isfinite(total_m)).any():
        body.notes.append(
            "Where the hydrostatic and wet delays do not add up to the total, only the total is used."
        )
    if agree.sum() >= max(1, (miss_m > _PARTS_AGREE_M).sum()):
        return {"zhd_m": np.where(agree, zhd_m, np.nan), "zwd_m": np.where(agree, zwd_m, np.nan)}
    for name in ("zhd", "zwd"):
        body.used.pop(name, None)
    return {}


def _check_marks(body: Body, quantity: str, dropped: Floats) -> None:
    """A mark of no value is one number. Many that are no delay are some other quantity."""
    dropped = dropped[np.isfinite(dropped)]
    if len(dropped) > len(body) / 4 and len(np.unique(dropped)) > 5:
        cause = f"{len(dropped):,} values of {body.label(quantity)} are negative, so it holds no total delay"
        raise body.error(cause, None, "It may be a correction or a residual. Name the total in `columns`.")


def _check_ending(body: Body, quantity: str) -> None:
    """A file cut in its last number ends without a newline, and with fewer digits than the other rows."""
    cells = body.cells(quantity)
    last, in_last_place = cells[len(cells) - 1], body.columns[quantity].at == len(body.block.columns) - 1
    if not in_last_place or is_blank(last) or not body.header.grid.data.endswith(last.encode()):
        return
    others = [cell for cell in cells.texts[:-1] if not is_blank(cell)]
    if not others or body.block.rest:
        return
    lengths = set(map(len, others))
    # Where trailing zeros are dropped, three numbers of one length say little, but twenty say enough.
    always_as_long = len(lengths) == 1 and (len(others) >= 20 or any(cell.endswith("0") for cell in others))
    digits = min(lengths) if always_as_long else min(len(re.split("[.,]", cell)[0]) for cell in others)
    if len(last) < digits or last[-1] in ".,":
        cure = "Download the file again, or end the line if it is complete."
        raise body.error(f"the file seems cut short in the number '{last}'", len(body) - 1, cure)


def _check_one_unit(body: Body, quantity: str, values_m: Floats) -> None:
    """A few rows a hundred times the others are in another unit, or are marks of a missing value."""
    odd = (values_m > 90) | (values_m < 0.035)
    if odd.any() and ((values_m > 1) & (values_m < 3.2)).any():
        row = int(odd.argmax())
        cell = body.cells(quantity)[row][:30]
        cause = f"{cell} in {body.label(quantity)} would be {values_m[row]:.4g} m of delay"
        raise body.error(cause, row, "Give all rows in one unit, or list a mark of no value under `missing`.")


def _sigma_m(body: Body, sigma_m: Floats, total_m: Floats) -> Floats:
    sigma_m[(sigma_m < 0) | (sigma_m == total_m)] = np.nan
    if not body.columns["sigma"].unit and 2 * (sigma_m > 0.2).sum() > np.isfinite(sigma_m).sum():
        median_m = np.nanmedian(sigma_m)
        cause = f"in the delay's unit, {body.label('sigma')} would have a median of {median_m:.3g} m"
        raise body.error(cause, None, 'Set its own unit, like units = { sigma = "mm" }.')
    return sigma_m


def weather(body: Body, height_m: Floats | None) -> Floats:
    """In the columns that `add_series` takes, the last of which is the period of the rain."""
    _settle_pressure(body)
    table = np.full((len(body), len(WEATHER) + 1), np.nan)
    table[:, -1] = 0
    for at, name in enumerate(WEATHER):
        if name in body.columns:
            values = body.numbers(name)
            values[np.isin(values, _NO_WEATHER)] = np.nan
            body.used[name] = unit_of(body, name, values)
            table[:, at] = converted(values, name, body.used[name])
    if height_m is not None and "pressure" in body.columns:
        _check_at_station(body, table[:, 0], height_m)
    return table


def _settle_pressure(body: Body) -> None:
    """A plain 'pressure' is the station's, unless its producer or the text around it says otherwise."""
    if not (column := body.columns.get("pressure")):
        return
    meant = recognise(meanings(body.header.cells)[column.at]) if column.heading else None
    if REDUCED.search(column.heading.lower().replace("measur", "")) or (
        meant and meant.quantity == "sea_level_pressure"
    ):
        cause = f"{body.label('pressure')} is reduced to sea level, and is not the station's pressure"
        raise body.error(cause, None, "Name it as sea_level_pressure in `columns`.")
    if (
        re.search("station|surface|qfe|本站", squeezed(column.heading))
        or "sea_level_pressure" in body.columns
    ):
        return
    if "pressure" in body.header.named:
        return
    if any(SEA_LEVEL.search(text) for text, _ in body.said.lines.values()):
        body.columns["sea_level_pressure"] = body.columns.pop("pressure")
        body.notes.append("The pressure is taken as reduced to sea level, as the text above the table says.")
    elif column.heading == "pres" and not METEOSTAT.keys().isdisjoint(body.header.cells):
        cause = "the headings are like Meteostat's, whose 'pres' is reduced to sea level"
        cure = "In `columns`, name it as sea_level_pressure if it is, or as pressure if it is the station's."
        raise body.error(cause, None, cure)
    else:
        body.notes.append(
            "A column headed only as pressure is taken as the station's, not as reduced to sea level."
        )


def _check_at_station(body: Body, pressure_hpa: Floats, height_m: Floats) -> None:
    """From 600 m up, no weather makes a station's pressure look like that at sea level for long."""
    high = (height_m > 600) & np.isfinite(pressure_hpa)
    expected_hpa = _STANDARD_HPA * np.exp(-height_m[high] / _SCALE_HEIGHT_M)
    reduced = pressure_hpa[high] > _STANDARD_HPA - (_STANDARD_HPA - expected_hpa) / 3
    if high.any() and reduced.mean() > 0.5:
        cause = f"{body.label('pressure')} is as high as at sea level, {np.median(height_m[high]):.0f} m up"
        raise body.error(
            cause, None, "If it is reduced to sea level, name it as sea_level_pressure in `columns`."
        )
