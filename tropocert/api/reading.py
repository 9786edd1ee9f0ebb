"""One file of any role as a DataFrame."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from tropocert.api.inspection import ReadingSettings
from tropocert.api.running import PathLike
from tropocert.errors import InputError
from tropocert.text import counted, printable

if TYPE_CHECKING:
    import pandas as pd

    from tropocert.formats.base import Reading, Site


def read(
    file: PathLike,
    *,
    role: str | None = None,
    stations: PathLike | Sequence[PathLike] = (),
    **settings: Unpack[ReadingSettings],
) -> pd.DataFrame:
    """The rows of one file or archive, in its own order, unscreened, with UTC times and delays in metres.

    | role | a row is | columns |
    | --- | --- | --- |
    | delay | an epoch or a sounding | station, time, ztd_m, other delays, and any position in the file |
    | weather | an epoch | station, time, pressure_hpa, temperature_k, ... as far as the file has them |
    | stations | a position | station, lat_deg, lon_deg, height_ell_m, height_msl_m |
    | storms | a fix | identifier, name, time, lat_deg, lon_deg, wind_kt, tropical |
    | almanac | a satellite | prn, health, week and the Keplerian elements |

    `role` is by default the file's main one; the other arguments are those of `inspect`. `attrs` has the
    format, role, unit, notes, rows_read, rows_set_aside by reason, and whether the data is simulated. Rows
    that are set aside are also logged as a warning.

    >>> from tropocert import api
    >>> frame = api.read("dossier/example/weather/isd-history.txt")
    >>> frame.attrs["role"], list(frame.columns)
    ('stations', ['station', 'lat_deg', 'lon_deg', 'height_ell_m', 'height_msl_m'])
    """
    from tropocert.api.frames import frame_of, joined
    from tropocert.intake.inspection import read_file
    from tropocert.study.argument import as_paths

    given = {key: value for key, value in settings.items() if value is not None}
    (path,) = as_paths([file])
    found, readings = read_file(path, role, as_paths(stations) if stations else [], given)
    set_aside = sum((reading.set_aside for reading in readings), Counter[str]())
    reasons = "; ".join(f"{counted(rows, 'row')} set aside: {why}" for why, rows in set_aside.items())
    frames = [frame_of(part) for part in _parts(readings, found)]
    if not any(map(len, frames)):
        raise InputError(f"holds no usable row ({reasons or 'it has no data rows'})", str(path))
    if set_aside:
        logging.getLogger("tropocert").warning("note: %s", printable(f"{path}: {reasons}"))
    return joined(
        frames,
        format=", ".join(dict.fromkeys(reading.format for reading in readings)),
        role=found,
        unit=", ".join(sorted({reading.unit for reading in readings if reading.unit})) or None,
        simulated=any(reading.simulated for reading in readings),
        rows_read=sum(reading.rows_read for reading in readings),
        rows_set_aside=dict(set_aside),
        notes=list(dict.fromkeys(note for reading in readings for note in reading.notes)),
    )


def _parts(readings: Sequence[Reading], role: str) -> Iterator[dict[str, Any]]:
    """Columns, of which a single value stands for all its rows."""
    if role == "stations":
        rows = [{"station": site.code, **_position(site)} for one in readings for site in one.sites]
        yield {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
        return
    for reading in readings:
        for series in reading.series:
            position = _position(series.site) if series.site else {}
            yield {"station": series.station, "time": series.time_s, **series.columns, **position}
        for storm in reading.storms:
            yield {"time" if name == "time_s" else name: values for name, values in vars(storm).items()}
        if reading.almanac:
            yield vars(reading.almanac)


def _position(site: Site) -> dict[str, float]:
    from tropocert.models import geoid

    return vars(geoid.place(site.lat_deg, site.lon_deg, site.height_m, site.height_kind))
