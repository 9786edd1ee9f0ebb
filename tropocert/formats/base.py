"""What every reader takes and gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tropocert.arrays import Floats, Ints, Mask

Role = Literal["delay", "weather", "stations", "storms", "almanac"]
HeightKind = Literal["ellipsoidal", "msl"]

#: Columns of a delay series. Only `ztd_m` is required. A ray-traced reference adds its slant delays, all at
#: the source's `elevation_deg`. `flagged` is 1.0 where the producer marks the sample as poor, and else 0.0.
#: Of a horizontal gradient only the size is kept, which is all that is used.
DELAY_COLUMNS = (
    "ztd_m",
    "sigma_m",
    "zhd_m",
    "zwd_m",
    "slant_hydrostatic_m",
    "slant_wet_m",
    "gradient_m",
    "flagged",
)
#: Columns of a weather series, all optional. `pressure_hpa` is measured at the sensor, never reduced.
WEATHER_COLUMNS = (
    "pressure_hpa",
    "sea_level_pressure_hpa",
    "temperature_k",
    "humidity_pct",
    "rain_mm",
    "wind_m_s",
)


@dataclass(frozen=True)
class Site:
    """A named position as a file states it. Longitude is in [-180, 180)."""

    code: str
    lat_deg: float
    lon_deg: float
    height_m: float
    height_kind: HeightKind = "ellipsoidal"


@dataclass(frozen=True)
class Series:
    """One station's rows, in the file's order and with its repeats. NaN marks a missing value.

    `station` is upper case and as long as the file gives it (SHAO, SHAO00CHN, 94578).
    """

    station: str
    time_s: Ints
    columns: dict[str, Floats]
    site: Site | None = None


@dataclass(frozen=True)
class StormTrack:
    identifier: str
    name: str
    time_s: Ints
    lat_deg: Floats
    lon_deg: Floats
    wind_kt: Floats
    #: Whether the storm was a tropical or subtropical cyclone at each fix, not a remnant low.
    tropical: Mask


@dataclass(frozen=True)
class Almanac:
    """Keplerian elements, one entry a satellite. `node_rad` is the node's longitude as the week starts."""

    prn: Ints
    health: Ints
    week: Ints
    toa_s: Floats
    semi_major_axis_m: Floats
    eccentricity: Floats
    inclination_rad: Floats
    node_rad: Floats
    node_rate_rad_s: Floats
    perigee_rad: Floats
    mean_anomaly_rad: Floats


@dataclass
class Reading:
    """All that one file holds for one role. Every data row is either used or counted in `set_aside`."""

    format: str
    rows_read: int = 0
    set_aside: Counter[str] = field(default_factory=Counter)
    series: list[Series] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)
    storms: list[StormTrack] = field(default_factory=list)
    almanac: Almanac | None = None
    #: The file's own unit of delay. Values are always converted to metres.
    unit: str | None = None
    #: What a user should know of how the file was read. No file names or counts, so that equal notes merge.
    notes: list[str] = field(default_factory=list)
    #: The file says of itself that it is simulated.
    simulated: bool = False
    #: What each column became, as ("column 'ZTD (mm)'", "ztd in mm").
    columns: list[tuple[str, str]] = field(default_factory=list)
    #: The columns, sheets and lines that were left unused, as "column 'pwv'" or "sheet 'Notes'".
    unused: list[str] = field(default_factory=list)

    @property
    def rows_used(self) -> int:
        return self.rows_read - sum(self.set_aside.values())


@dataclass(frozen=True)
class Document:
    """One unpacked file. `name` is the path for messages, with `!` before an archive member's own path."""

    name: str
    data: bytes


@dataclass(frozen=True)
class ReadOptions:
    """What a source's table in the study file says of its files. docs/study-file.md explains each."""

    format: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    unit: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    station: str | None = None
    station_from_name: str | None = None
    year: int | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    time_format: str | None = None
    utc_offset_h: float = 0.0
    height_kind: HeightKind | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    missing: tuple[float, ...] = ()
    #: Ray-trace profiles at this elevation as well as integrating them at the zenith.
    elevation_deg: float | None = None
    #: The study's listed stations: where a grid is sampled, and the place of a profile that gives none.
    sites: tuple[Site, ...] = ()
    #: A companion file that a grid needs, such as the heights that a VMF grid refers to.
    orography: Document | None = None


@dataclass(frozen=True)
class Limits:
    """Far above real data, and low enough that a runaway file is refused before it fills memory."""

    file_mb: float = 4096
    unpacked_mb: float = 1024
    archive_depth: int = 3
    archive_members: int = 200_000


def unused_note(unused: Sequence[str]) -> str:
    return f"Not used: {'; '.join(unused[:8])}{'; and more' * (len(unused) > 8)}."
