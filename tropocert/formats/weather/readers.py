"""The readers of surface weather, of weather services' station lists, and of storm tracks."""

from tropocert.formats.weather import (
    dwd,
    dwd_stations,
    ghcnh,
    gsod,
    hurdat2,
    ibtracs,
    isd,
    isd_csv,
    isd_history,
    isd_lite,
    lcd,
    metar,
    rinex_met,
)

READERS = (
    rinex_met,
    isd,
    isd_lite,
    isd_csv,
    gsod,
    ghcnh,
    lcd,
    dwd,
    metar,
    isd_history,
    dwd_stations,
    hurdat2,
    ibtracs,
)
