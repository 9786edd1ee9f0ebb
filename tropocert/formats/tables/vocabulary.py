"""The names that people give to columns, and the units that they write in them."""

from __future__ import annotations

import math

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
    deg_degree_degrees_dd_decimaldegrees_degn_dege_degreesnorth_degreeseast_degreenorth_degreeeast_n_e_dms=1,
    rad_radians=180 / math.pi,
)
_PRESSURE = _scales(hpa_mb_mbar=1, pa=0.01, kpa=10, inhg=33.8639, mmhg=1.333224)
_TEMPERATURE = {
    **_scales(c_degc_celsius_degreec_degreescelsius=1),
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
    **dict.fromkeys(("time", "date", "mjd", "jd", "decimal_year", "hour"), _CLOCK),
    "humidity": _scales(pct_percent=1, fraction=100),
    "rain": _scales(mm=1, cm=10, inch_in_inches=INCH_MM),
    "wind": _scales(ms_mps_ms1=1, kt_kn_knots=KNOT_M_S, kmh_kph=1 / 3.6, mph=0.44704),
}
TIME_PARTS = (
    *("time", "date", "mjd", "jd", "decimal_year", "year", "month", "day", "doy", "hour", "minute", "second"),
    *("gps_week", "second_of_week", "am_pm", "time_zone"),
)

#: Spelled without spaces, accents or punctuation. Names after a bar count only where none before it is there.
NAMES = {
    "station": "station site stationid siteid stationcode sitecode code stat sta stn marker mark estacion "
    "estacao standort messstelle primarystationid 测站 站点 站号 台站 "
    "| id stationname sitename markername gnssstation 4charid 4charcode 站名 测站名 | name nombre",
    "time": "datetime dateandtime timestamp epoch fechahora fechayhora datahora utctime reporttimestamp "
    "zeitstempel zeitpunkt datumzeit datumuhrzeit epoche epoca 日期时间 历元 "
    "| time utc zeit uhrzeit hora heure timeofday tiempo localtime timelocal 时间 时刻 datenum "
    "| gpstime gpst gpsepoch utcdatetime obstime observationtime validtime unixtime hhmm hhmmss",
    "date": "date fecha datum 日期 | yyyymmdd",
    "mjd": "mjd modifiedjuliandate modifiedjulianday",
    "jd": "jd | juliandate",
    "decimal_year": "decimalyear decyear decyr yeardecimal fractionalyear yearfraction yyyyyyyy",
    "year": "year yyyy yr jahr ano 年 | yy",
    "month": "month monat mes 月 | mon mo",
    "day": "day dia 日 | dd dy tag",
    "doy": "doy dayofyear 年积日 | julianday jday",
    "hour": "hour hr hh stunde 时 小时 | timeh timehours decimalhour decimalhours",
    "minute": "minute minuto 分 分钟 | min mn mins minutes",
    "second": "second seconds sec sod secondofday secondsofday sekunde segundo 秒 | times ss",
    "gps_week": "gpsweek gpswoche gps周 | week wn",
    "second_of_week": "secondofweek secondsofweek timeofweek sow tow gpssow gpstow 周内秒",
    "am_pm": "ampm",
    "time_zone": "timezone tz utcoffset utcoffsetseconds zeitzone zonahoraria 时区",
    "ztd": "ztd trotot zpd tzd zenithtotaldelay totalzenithdelay zenithtroposphericdelay zenithpathdelay "
    "天顶总延迟 天顶对流层延迟 对流层天顶延迟 retardototalcenital retardocenitaltotal zenitgesamtverzogerung "
    "| zenithdelay totaldelay 总延迟 天顶延迟 对流层延迟 retardototal retardocenital zenitverzogerung "
    "{measured} {predicted} | delay total troptotal tropdelay tropodelay troposphericdelay",
    "sigma": "sigmaztd ztdsigma sigztd ztdsig ztdstd ztdstddev ztderror ztderr ztduncertainty ztdrms "
    "zenithtotaldelayrandomuncertainty "
    "| sigma σ stddev stdev std rmserror rms formalerror uncertainty standardabweichung 中误差 标准差",
    "zhd": "zhd zdd trodry zenithhydrostaticdelay hydrostaticdelay hydrodelay drydelay "
    "天顶干延迟 | hydrostatic",
    "zwd": "zwd trowet zenithwetdelay wetdelay 天顶湿延迟 | wet",
    "flagged": "flagged",
    "lat": "lat latitude latitud breite breitengrad 纬度",
    "lon": "lon long lng longitude longitud laenge lange langengrad 经度",
    "north_south": "northsouth ns latdir lathem lathemisphere | hemisphere",
    "east_west": "eastwest ew we londir lonhem lonhemisphere",
    "height": "{ellipsoidal} hae 大地高 | {msl} heightofstationabovesealevel 海拔 正高 正常高 "
    "| height hgt ht h | elevation elev altitude altitud alt altura hoehe hohe 高程 高度",
    "x": "x ecefx xecef stax",
    "y": "y ecefy yecef stay",
    "z": "z ecefz zecef staz",
    "pressure": "stationpressure surfacepressure qfe 本站气压 "
    "| pressure airpressure barometricpressure atmosphericpressure press pres luftdruck 气压 | p",
    "sea_level_pressure": "sealevelpressure meansealevelpressure pressuresealevel slp mslp pmsl qff "
    "pressuremsl 海平面气压",
    "temperature": "temperature airtemperature temperature2m temp t2m lufttemperatur temperatur 气温 温度 "
    "| t",
    "dew_point": "dewpoint dewpointtemperature dewpoint2m dwpt d2m taupunkt 露点 | td",
    "humidity": "humidity relativehumidity relativehumidity2m rh rhum luftfeuchte relativefeuchte "
    "相对湿度 湿度",
    "rain": "precipitation precip prcp niederschlag 降水 降水量 | rain rainfall",
    "wind": "wind windspeed windspeed10m wspd windgeschwindigkeit 风速",
}
QUANTITIES = tuple(NAMES)
HEIGHT_WORDS = ("height", "hgt", "ht", "h", "elevation", "elev", "altitude", "alt", "altura", "hohe", "hoehe")
HEIGHT_KINDS: dict[HeightKind, tuple[str, ...]] = {
    "ellipsoidal": (
        *("ell", "eli", "ellip", "ellips", "ellipsoid", "ellipsoidal", "aboveellipsoid", "wgs84", "hae"),
        *("elipsoidal", "ellipsoidisch", "ellipsoidische", "大地高"),
    ),
    "msl": (
        *("msl", "amsl", "asl", "masl", "ortho", "orthometric", "sealevel", "abovesealevel", "abovemsl"),
        *("ortometrica", "msnm", "nhn", "ubernn", "海拔", "正高", "正常高"),
    ),
}
DELAY_KINDS = {
    "measured": ("gnss", "gps", "ppp", "est", "estimate", "estimated", "obs", "observed", "measured"),
    "predicted": ("model", "modelled", "modeled", "predicted"),
}
#: The headings that are Meteostat's alone weigh more than those that any logger might use.
METEOSTAT = {
    **dict.fromkeys(("coco", "tsun", "wpgt", "tavg", "pres_source", "temp_source"), 4),
    **dict.fromkeys(("rhum", "dwpt", "prcp", "wspd", "wdir", "snow"), 1),
}
#: Producers whose headings mean more than they say: the weight of each heading that tells the producer, the
#: sum that is enough, and what some headings stand for. An empty meaning marks a column that is never read.
DIALECTS: tuple[tuple[dict[str, int], int, dict[str, str]], ...] = (
    (
        METEOSTAT,
        4,
        {
            "pres": "sea_level_pressure (hPa)",
            "temp": "temperature (C)",
            "dwpt": "dew_point (C)",
            "rhum": "humidity (%)",
            "wspd": "wind (km/h)",
            "prcp": "precipitation (mm)",
        },
    ),
    (  # RAiDER, which sets a weather model's delays beside those of GNSS
        {"ZTD": 3, "wetDelay": 1, "hydroDelay": 1, "totalDelay": 1},
        4,
        {"wetDelay": "", "hydroDelay": "", "totalDelay": ""},
    ),
)
