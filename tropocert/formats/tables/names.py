"""The names that people give to columns, and the units that they write in them."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from tropocert.formats.base import HeightKind
from tropocert.formats.weather.rows import INCH_MM, KNOT_M_S
from tropocert.models.humidity import ZERO_CELSIUS_K

#: (factor, offset) to the unit that comes first.
Scales = dict[str, tuple[float, float]]


def _scales(**factors: float) -> Scales:
    """Names joined by underscores are spellings of one unit."""
    return {name: (factor, 0.0) for names, factor in factors.items() for name in names.split("_")}


_LENGTH = _scales(m_metre_metres_meter_meters=1, cm=0.01, mm_millimetres_millimeters=0.001)
_HEIGHT = _LENGTH | _scales(km=1000, ft_feet=0.3048)
_ANGLE = _scales(
    deg_degree_degrees_dd_decimaldegrees_degn_dege_degreesnorth_degreeseast_n_e_dms=1,
    rad_radians=180 / math.pi,
)
_PRESSURE = _scales(hpa_mb_mbar=1, pa=0.01, kpa=10, inhg=33.8639, mmhg=1.333224)
_TEMPERATURE = {
    **_scales(c_degc_celsius=1),
    **dict.fromkeys(("k", "kelvin"), (1.0, -ZERO_CELSIUS_K)),
    **dict.fromkeys(("f", "degf", "fahrenheit"), (1 / 1.8, -32 / 1.8)),
}
_CLOCK = _scales(utc_gmt_ut_z_gps_gpst_iso_iso8601=1)
UNITS: dict[str, Scales] = {
    **dict.fromkeys(("ztd", "sigma", "zhd", "zwd"), _LENGTH),
    **dict.fromkeys(("height", "x", "y", "z"), _HEIGHT),
    **dict.fromkeys(("lat", "lon"), _ANGLE),
    **dict.fromkeys(("pressure", "sea_level_pressure"), _PRESSURE),
    **dict.fromkeys(("temperature", "dew_point"), _TEMPERATURE),
    **dict.fromkeys(("time", "date", "mjd", "hour"), _CLOCK),
    "humidity": _scales(pct_percent=1, fraction=100),
    "rain": _scales(mm=1, cm=10, inch_in_inches=INCH_MM),
    "wind": _scales(ms_mps=1, kt_kn_knots=KNOT_M_S, kmh_kph=1 / 3.6, mph=0.44704),
}
TIME_PARTS = (
    *("time", "date", "mjd", "year", "month", "day", "doy", "hour", "minute", "second"),
    *("gps_week", "second_of_week", "am_pm", "time_zone"),
)

#: Spelled without spaces or punctuation. Names after a bar count only where none before it is in the header.
_NAMES = {
    "station": "station site stationid siteid stationcode sitecode code stat sta stn marker estacion estacao "
    "| id stationname sitename markername gnssstation 4charid 4charcode | name",
    "time": "datetime dateandtime timestamp epoch fechahora datahora utctime "
    "| time utc zeit uhrzeit hora heure timeofday tiempo localtime timelocal "
    "| gpstime gpst gpsepoch utcdatetime obstime observationtime validtime unixtime hhmm hhmmss",
    "date": "date fecha datum | yyyymmdd",
    "mjd": "mjd modifiedjuliandate",
    "year": "year yyyy yr",
    "month": "month | mon",
    "day": "day | dd",
    "doy": "doy dayofyear",
    "hour": "hour hr hh | timeh timehours decimalhour decimalhours",
    "minute": "minute | min",
    "second": "second seconds sec sod secondofday secondsofday | times ss",
    "gps_week": "gpsweek | week",
    "second_of_week": "secondofweek secondsofweek timeofweek sow tow gpssow gpstow",
    "am_pm": "ampm",
    "time_zone": "timezone tz utcoffset",
    "ztd": "ztd trotot zpd tzd zenithtotaldelay totalzenithdelay zenithtroposphericdelay zenithpathdelay "
    "| zenithdelay totaldelay {measured} {predicted} | delay total troptotal tropdelay tropodelay "
    "troposphericdelay",
    "sigma": "sigmaztd ztdsigma sigztd ztdsig ztdstd ztdstddev ztderror ztderr ztduncertainty ztdrms "
    "| sigma σ stddev stdev std rmserror rms formalerror uncertainty",
    "zhd": "zhd trodry zenithhydrostaticdelay hydrostaticdelay drydelay | hydrostatic",
    "zwd": "zwd trowet zenithwetdelay wetdelay | wet",
    "lat": "lat latitude latitud breite",
    "lon": "lon long lng longitude longitud laenge lange",
    "north_south": "northsouth ns latdir lathem lathemisphere | hemisphere",
    "east_west": "eastwest ew we londir lonhem lonhemisphere",
    "height": "{ellipsoidal} | {msl} | height hgt ht h | elevation elev altitude alt altura hoehe hohe",
    "x": "x ecefx xecef stax",
    "y": "y ecefy yecef stay",
    "z": "z ecefz zecef staz",
    "pressure": "stationpressure surfacepressure qfe | pressure airpressure press pres | p",
    "sea_level_pressure": "sealevelpressure slp mslp pmsl qff pressuremsl",
    "temperature": "temperature airtemperature temp | t",
    "dew_point": "dewpoint dewpointtemperature | td",
    "humidity": "humidity relativehumidity rh",
    "rain": "rain rainfall precipitation precip",
    "wind": "wind windspeed",
}
QUANTITIES = tuple(_NAMES)
_HEIGHT_WORDS = ("height", "hgt", "ht", "h", "elevation", "elev", "altitude", "alt")
_HEIGHT_KINDS: dict[HeightKind, tuple[str, ...]] = {
    "ellipsoidal": (
        "ell",
        "eli",
        "ellip",
        "ellips",
        "ellipsoid",
        "ellipsoidal",
        "aboveellipsoid",
        "wgs84",
        "hae",
    ),
    "msl": ("msl", "amsl", "asl", "masl", "ortho", "orthometric", "sealevel", "abovesealevel", "abovemsl"),
}
_DELAY_KINDS = {
    "measured": ("gnss", "gps", "ppp", "est", "estimate", "estimated", "obs", "observed", "measured"),
    "predicted": ("model", "modelled", "modeled", "predicted"),
}
_OF_STATION = re.compile(r"^(?:station|site|sta)(?=lat|lon|height|hgt|elev|alt)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


class Name(NamedTuple):
    quantity: str
    #: Lower is surer.
    rank: int
    unit: str | None


def squeezed(text: str) -> str:
    """Lower-case letters and digits alone, without accents: 'Wind (m/s)' gives 'windms'."""
    plain = unicodedata.normalize("NFKD", text[:200].replace("%", "pct").replace("º", "")).casefold()
    return "".join(filter(str.isalnum, plain))


def station_code(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).split()).strip("'\"\u200b .").upper()


@cache
def _vocabulary() -> dict[str, Name]:
    kinds: dict[str, str] = {
        kind: " ".join(f"{word}{mark} {mark}{word}" for word in _HEIGHT_WORDS for mark in marks)
        for kind, marks in _HEIGHT_KINDS.items()
    }
    kinds["ellipsoidal"] += " hae"
    for kind, marks in _DELAY_KINDS.items():
        kinds[kind] = " ".join(f"ztd{mark} {mark}ztd" for mark in marks)
    bare = {
        name: Name(quantity, rank, None)
        for quantity, tiers in _NAMES.items()
        for rank, tier in enumerate(tiers.format(**kinds).split("|"))
        for name in tier.split()
    }
    with_units = {
        f"{name}{joint}{unit}": found._replace(unit=unit)
        for name, found in bare.items()
        for unit in UNITS.get(found.quantity, ())
        for joint in ("", "in")
        if len(name + unit) > 2 or found.quantity in ("height", "temperature", "x", "y", "z")
    }
    # As in 'Elevation (m MSL)'.
    before_kind = {
        f"{word}{unit}{mark}": bare[word + mark]._replace(unit=unit)
        for word in _HEIGHT_WORDS
        for unit in ("m", "ft")
        for marks in _HEIGHT_KINDS.values()
        for mark in marks
    }
    return before_kind | with_units | bare


def _known(heading: str) -> Name | None:
    return _vocabulary().get(_OF_STATION.sub("", squeezed(heading)))


def recognise(heading: str) -> Name | None:
    """What a column holds. Unknown words in brackets are kept as its unit, to be refused later."""
    if found := _known(heading):
        return found
    if (brackets := _BRACKETS.search(heading[:200])) and (found := _known(heading[: brackets.start()])):
        return found._replace(unit=found.unit or brackets[1].strip())
    return None


def is_predicted(heading: str) -> bool:
    return any(mark in squeezed(heading) for mark in _DELAY_KINDS["predicted"])


def unit_in(heading: str, quantity: str) -> str | None:
    """The unit at the end of a heading that the user has named as `quantity`."""
    if (found := recognise(heading)) and found.quantity == quantity:
        return found.unit
    brackets = _BRACKETS.search(heading[:200])
    last = squeezed(brackets[1] if brackets else re.split(r"[\s_/]", heading.strip())[-1])
    return last if last in UNITS.get(quantity, ()) and last != squeezed(heading) else None


def height_kind_in(heading: str) -> HeightKind | None:
    plain = squeezed(heading)
    kinds = [kind for kind, marks in _HEIGHT_KINDS.items() if any(mark in plain for mark in marks)]
    return kinds[0] if len(kinds) == 1 else None
