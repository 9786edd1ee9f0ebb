"""Says how files are read, without running a study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypedDict, Unpack

from tropocert.api import readable
from tropocert.api.running import PathLike

if TYPE_CHECKING:
    from tropocert.arrays import Json


class ReadingSettings(TypedDict, total=False):
    """The keys of a source in the study file, with the same meanings. None stands for the default."""

    format: str | None
    columns: Mapping[str, str | int] | None
    unit: str | None
    units: Mapping[str, str] | None
    station: str | None
    station_from_name: str | None
    year: int | None
    date_order: str | None
    time_format: str | None
    utc_offset_h: float | None
    height_kind: str | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    missing: Sequence[float] | None
    orography: PathLike | None


def inspect(
    files: PathLike | Sequence[PathLike],
    *,
    role: str | None = None,
    stations: Sequence[PathLike] = (),
    **settings: Unpack[ReadingSettings],
) -> Json:
    """Reads files, folders, archives or globs as a study would, and describes them.

    Returns {"files": [...], "problems": [...]}. An entry of "files" has the file, format, role, unit, rows,
    span, stations and notes; a file that serves two roles has two. A file that cannot be read raises nothing
    and is an entry of "problems". `role` is delay, weather, stations, storms or almanac, and by default each
    that the file can serve. `stations` are the station lists at which a gridded file is sampled.

    "report" words the problems by cause, and is empty if there are none. Without reading settings it is what
    `run` would stop with on the same paths, which may then be a study file.
    """
    from tropocert.intake.inspection_report import inspect_and_report
    from tropocert.study.argument import as_paths

    given = {key: value for key, value in settings.items() if value is not None}
    found = inspect_and_report(as_paths(files), role, as_paths(stations) if stations else [], given)
    return readable.inspection(found)
