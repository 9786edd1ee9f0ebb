"""Writes simulated delays as SINEX_TRO, laid out as the IGS and JPL products are. Days count from 1970."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.example.columns import SIMULATED, Column, cartesian_m, fixed, lines
from tropocert.formats.base import Site
from tropocert.times import DAY_S, year_of, year_start_s

STEP_S = 300
IGS_EPOCHS_S = np.arange(0, DAY_S, STEP_S)
#: A 30-hour solution reaches three hours into the day on either side.
JPL_EPOCHS_S = np.arange(-3 * 3600, DAY_S + 3 * 3600, STEP_S)

_HEADER = """\
%=TRO {version} SIM {end} SIM {start} {end} P  {code}

+FILE/COMMENT
 {simulated}
-FILE/COMMENT

+SITE/ID
*CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ APPROX_LAT_ _APP_H_
 {code}  A 00000M000 P Fictitious station     {lon} {lat} {height_m:7.1f}
-SITE/ID

+SITE/RECEIVER
*SITE PT SOLN T DATA_START__ DATA_END____ DESCRIPTION_________ S/N__ FIRMWARE___
 {code}  A    1 P {start} {end} NONE                 ----- -----------
-SITE/RECEIVER

+SITE/ANTENNA
*SITE PT SOLN T DATA_START__ DATA_END____ DESCRIPTION_________ S/N__
 {code}  A    1 P {start} {end} NONE            NONE -----
-SITE/ANTENNA

+SITE/GPS_PHASE_CENTER
*                           UP____ NORTH_ EAST__ UP____ NORTH_ EAST__
*DESCRIPTION_________ S/N__ L1->ARP(M)__________ L2->ARP(M)__________
-SITE/GPS_PHASE_CENTER

+SITE/ECCENTRICITY
*                                             UP______ NORTH___ EAST____
*SITE PT SOLN T DATA_START__ DATA_END____ AXE ARP->BENCHMARK(M)_________
 {code}  A    1 P {start} {end} UNE   0.0000   0.0000   0.0000
-SITE/ECCENTRICITY

+TROP/DESCRIPTION
*_________KEYWORD_____________ __VALUE(S)_______________________________________
 ELEVATION CUTOFF ANGLE                             7
 SAMPLING INTERVAL                                300
 SAMPLING TROP                 {step_s:22}
 TROP MAPPING FUNCTION         WET GMF
{fields}
-TROP/DESCRIPTION

+TROP/STA_COORDINATES
*SITE PT SOLN T __STA_X_____ __STA_Y_____ __STA_Z_____ SYSTEM REMRK
 {code}  A    1 P {xyz} IGS14_ SIM
-TROP/STA_COORDINATES

+TROP/SOLUTION
*SITE ____EPOCH___ {heading}
"""
_FOOTER = b"-TROP/SOLUTION\n%=ENDTRO\n"
_IGS = {
    "version": "0.01",
    "fields": " SOLUTION_FIELDS_1             TROTOT STDDEV TGNTOT STDDEV TGETOT STDDEV",
    "heading": "TROTOT STDDEV  TGNTOT STDDEV  TGETOT STDDEV",
}
_PLAIN = {
    "version": "0.01",
    "fields": " SOLUTION_FIELDS_1             TROTOT STDDEV",
    "heading": "TROTOT STDDEV",
}
_JPL = {
    "version": "2.00",
    "fields": " TROPO PARAMETER NAMES         TROTOT  STDEV\n TROPO PARAMETER UNITS          1e+03  1e+03",
    "heading": "TROTOT  STDEV",
}


def igs_days(site: Site, days: Ints, ztd_m: Floats, rng: np.random.Generator) -> Iterator[tuple[str, bytes]]:
    """Each day's file name and text. `ztd_m` has a row a day and a column for each of IGS_EPOCHS_S.

    Formal errors and gradients are drawn from `rng`, so that the text packs about as well as a real file's.
    """
    walks = rng.integers(-20, 21, (4, *ztd_m.shape), np.int16).cumsum(axis=2, dtype=np.int16) / 1000
    sigma_mm, gradient_sigma_mm = 1.5 + 4 * abs(walks[0]), 0.25 + abs(walks[1]) / 2
    gradient_sigma = fixed(gradient_sigma_mm, 7, 3)
    columns = (fixed(ztd_m * 1000, 7, 1), fixed(sigma_mm, 7, 1))
    gradients = (fixed(walks[2] * 3, 8, 3), gradient_sigma, fixed(walks[3] * 3, 8, 3), gradient_sigma)
    rows = lines(*_epochs(site, days[:, None], IGS_EPOCHS_S), *columns, *gradients)
    header = _header(site, _IGS, STEP_S)
    for day, body in zip(days.tolist(), rows, strict=True):
        name = time.strftime(f"{site.code.lower()}%j0.%yzpd", time.gmtime(day * DAY_S))
        yield name, _file(header, day * DAY_S, (day + 1) * DAY_S - STEP_S, body)


def jpl_day(site: Site, day: int, ztd_m: Floats, sigma_m: Floats) -> tuple[str, bytes]:
    """The file's name and text, from values at JPL_EPOCHS_S."""
    name = time.strftime(f"SIM2_SES_FIN_%Y%j0000_30H_05M_{site.code}_TRO.TRO", time.gmtime(day * DAY_S))
    return name, _series(site, _JPL, day * DAY_S + JPL_EPOCHS_S, ztd_m, sigma_m)


def hourly_year(site: Site, time_s: Ints, ztd_m: Floats, sigma_m: Floats) -> tuple[str, bytes]:
    """The name and text of a file that holds one calendar year."""
    name = f"SIM0OPSFIN_{year_of(time_s[0])}0010000_01Y_01H_{site.code}00XXX_TRO.TRO"
    return name, _series(site, _PLAIN, time_s, ztd_m, sigma_m)


def _series(site: Site, dialect: dict[str, str], time_s: Ints, ztd_m: Floats, sigma_m: Floats) -> bytes:
    rows = lines(
        *_epochs(site, *np.divmod(time_s, DAY_S)), fixed(ztd_m * 1e3, 7, 1), fixed(sigma_m * 1e3, 7, 1)
    )
    return _file(_header(site, dialect, int(np.diff(time_s).min())), int(time_s[0]), int(time_s[-1]), rows)


def _epochs(site: Site, days: Ints, seconds: Ints) -> tuple[Column | bytes, ...]:
    years = year_of(days * DAY_S)
    of_year = days - year_start_s(years) // DAY_S + 1
    dates = fixed(years % 100, 2, zeros=True), b":", fixed(of_year, 3, zeros=True), b":"
    # Epochs fall on whole five minutes, so the last two digits of the second are zeros.
    return f" {site.code} ".encode(), *dates, fixed(seconds // 100, 3, zeros=True), b"00"


def _header(site: Site, dialect: dict[str, str], step_s: int) -> str:
    """With the span still to be filled in."""
    return _HEADER.format(
        **dialect,
        start="{start}",
        end="{end}",
        simulated=SIMULATED,
        code=site.code,
        lon=_sexagesimal(site.lon_deg % 360),
        lat=_sexagesimal(site.lat_deg),
        height_m=site.height_m,
        step_s=step_s,
        xyz=" ".join(f"{value:12.3f}" for value in cartesian_m(site)),
    )


def _sexagesimal(angle_deg: float) -> str:
    minutes, tenths = divmod(round(abs(angle_deg) * 36_000), 600)
    degrees = f"{'-' if angle_deg < 0 else ''}{minutes // 60}"
    return f"{degrees:>3} {minutes % 60:2} {tenths / 10:4.1f}"


def _file(header: str, first_s: int, last_s: int, rows: Column) -> bytes:
    start, end = (f"{time.strftime('%y:%j', time.gmtime(at))}:{at % DAY_S:05}" for at in (first_s, last_s))
    return header.replace("{start}", start).replace("{end}", end).encode() + rows.tobytes() + _FOOTER
