"""Writes simulated weather as RINEX meteorological files, ISD-Lite with its station list, and HURDAT2."""

from __future__ import annotations

import time
from collections.abc import Iterable

import numpy as np

from tropocert.example.atmosphere import HOUR_S, Air
from tropocert.example.columns import SIMULATED, calendar, cartesian_m, fixed, lines
from tropocert.formats.base import Site, StormTrack
from tropocert.models.humidity import ZERO_CELSIUS_K, saturation_hpa
from tropocert.screening.weather_quality import pressure_ratio

_ISD_MISSING = b" -9999"


def rinex_met(site: Site, air: Air) -> bytes:
    """Version 3. The barometer is at the site, whose height is ellipsoidal."""
    position = "".join(f"{value:14.4f}" for value in (*cartesian_m(site), site.height_m))
    header = (
        ("     3.05           METEOROLOGICAL DATA", "RINEX VERSION / TYPE"),
        ("tropocert", "PGM / RUN BY / DATE"),
        (SIMULATED, "COMMENT"),
        (site.code, "MARKER NAME"),
        ("     5    PR    TD    HR    WS    RI", "# / TYPES OF OBSERV"),
        (f"{position} PR", "SENSOR POS XYZ/H"),
        ("", "END OF HEADER"),
    )
    year, *rest = calendar(air.time_s)
    humidity_pct = 100 * air.vapour_hpa / saturation_hpa(air.temperature_k)
    rain_tenths = np.rint(10 * air.rain_mm_h * (air.time_s[1] - air.time_s[0]) / HOUR_S)
    values = (air.pressure_hpa, air.temperature_k - ZERO_CELSIUS_K, humidity_pct, air.wind_m_s, rain_tenths)
    epochs = (fixed(year, 5), *(fixed(part, 3) for part in rest))
    rows = lines(*epochs, b"  0  0", *(fixed(column, 7, 1) for column in values))
    return "".join(f"{text:60}{label}\n" for text, label in header).encode() + rows.tobytes()


def isd_lite(site: Site, air: Air) -> bytes:
    """The format has no place for a comment. The site's height is above sea level."""
    table_k = np.arange(180.0, 330.0, 0.1)
    dew_point_k = np.interp(air.vapour_hpa, saturation_hpa(table_k), table_k)
    sea_level_hpa = air.pressure_hpa * pressure_ratio(air.temperature_k, -site.height_m)
    values = (air.temperature_k - ZERO_CELSIUS_K, dew_point_k - ZERO_CELSIUS_K, sea_level_hpa)
    year, *rest = calendar(air.time_s)
    epochs = (fixed(year, 4), *(column for part in rest for column in (b" ", fixed(part, 2, zeros=True))))
    tenths = [fixed(column * 10, 6) for column in (*values, air.wind_m_s)]
    return lines(*epochs, *tenths[:3], _ISD_MISSING, tenths[3], _ISD_MISSING * 3).tobytes()


def isd_history(sites: Iterable[Site], first_year: int, last_year: int) -> bytes:
    rows = [
        f"{site.code.replace('-', ' ')} {'FICTITIOUS STATION':44}{site.lat_deg:+07.3f} {site.lon_deg:+08.3f} "
        f"{site.height_m:+07.1f} {first_year}0101 {last_year}1231"
        for site in sites
    ]
    heading = "USAF   WBAN  STATION NAME                  CTRY ST CALL  LAT     LON      ELEV(M) BEGIN    END"
    return "\n".join([SIMULATED, "", heading, "", *rows, ""]).encode()


def hurdat2(track: StormTrack) -> bytes:
    """For a track in the northern and eastern hemispheres."""
    rows = [f"{track.identifier},{track.name:>19},{len(track.time_s):7},"]
    for time_s, lat_deg, lon_deg, wind_kt in zip(
        track.time_s.tolist(), track.lat_deg, track.lon_deg, track.wind_kt, strict=True
    ):
        epoch = time.strftime("%Y%m%d, %H%M", time.gmtime(time_s))
        status = "HU" if wind_kt >= 64 else "TS"
        rows.append(f"{epoch},  , {status}, {lat_deg:4.1f}N, {lon_deg:5.1f}E, {wind_kt:3.0f}{', -999' * 14}")
    return "\n".join([*rows, ""]).encode()
