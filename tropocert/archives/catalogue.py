"""The public archives: their addresses, what they hold, and whom to credit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from tropocert.archives import layouts
from tropocert.archives.layouts import ALL, REST_OF_NAME, Days, Stations, Wanted


@dataclass(frozen=True)
class Archive:
    name: str
    #: What a study calls its files.
    title: str
    url: str
    files: Callable[[Stations, Days], Iterator[Wanted]]
    #: Matches the paths of its files below its own folder in a download folder.
    stored: str
    producer: str
    citation: str = ""
    #: Matches its stations' names, of which `example` is one. None if its files are not by station.
    station: re.Pattern[str] | None = None
    example: str = ""
    dated: bool = False
    #: Whether its folders can be listed, to find all stations.
    listed: bool = False
    #: Whether each file holds all the stations of the IGS, so that any may be named and none need be.
    whole_network: bool = False
    #: Used if `url` cannot be reached.
    plain_url: str | None = None
    last_day: date = date.max

    def knows(self, name: str) -> bool:
        """Whether it takes this for a station's name."""
        if name == ALL:
            return self.listed or self.whole_network
        named = _GNSS if self.whole_network else self.station
        return bool(named and named.fullmatch(name))

    @property
    def credit(self) -> dict[str, str]:
        """As the keys of a source in the study file."""
        return {"producer": self.producer, "citation": self.citation, "address": self.url}


_GNSS = re.compile(f"[A-Z0-9]{{4}}({REST_OF_NAME})?")
_GNSS_EXAMPLE = "POTS or POTS00DEU"
_GHCN = re.compile(r"[A-Z]{2}[A-Z0-9-]{9}")
_NCEI = "NOAA National Centers for Environmental Information"
_IGS = "Johnston, Riddell and Hausler (2017), The International GNSS Service"
_NGL = "Blewitt, Hammond and Kreemer (2018), doi:10.1029/2018EO104623"
_VMF3 = "Landskron and Böhm (2018), Journal of Geodesy 92, 349–360"
_JPL = "garner.ucsd.edu/pub/measuresESESES_products/Troposphere"

_ARCHIVES = (
    Archive(
        "igs",
        "IGS final",
        "https://cddis.nasa.gov/archive/gnss/products/troposphere/zpd",
        layouts.igs,
        r"\w{4}/(?:\w{8}\.\d\dzpd|IGS0OPSFIN_\w+\.TRO)\.gz",
        "International GNSS Service and US Naval Observatory",
        _IGS,
        _GNSS,
        _GNSS_EXAMPLE,
        dated=True,
        listed=True,
    ),
    Archive(
        "jpl",
        "JPL MEaSUREs",
        f"https://{_JPL}",
        layouts.jpl,
        r"\w{4}/JPS2_SES_FIN_\w+\.TRO\.gz",
        "Jet Propulsion Laboratory, for NASA's MEaSUREs programme",
        station=_GNSS,
        example=_GNSS_EXAMPLE,
        dated=True,
        listed=True,
        plain_url=f"http://{_JPL}",
    ),
    Archive(
        "ngl",
        "NGL",
        "https://geodesy.unr.edu/gps_timeseries/IGS20/trop",
        layouts.ngl,
        r"\w{4}/\w{4}\.\d{4}\.trop\.zip",
        "Nevada Geodetic Laboratory",
        _NGL,
        _GNSS,
        _GNSS_EXAMPLE,
        dated=True,
    ),
    Archive(
        "vmf3",
        "Site-wise VMF3",
        "https://vmf.geo.tuwien.ac.at",
        layouts.vmf3,
        r"\d{7}\.vmf3_g|gnss\.ell",
        "TU Wien, from ECMWF's analyses",
        _VMF3,
        dated=True,
        whole_network=True,
    ),
    Archive(
        "isd-lite",
        "ISD-Lite",
        "https://noaa-isd-pds.s3.amazonaws.com",
        layouts.isd_lite,
        r"\w{6}-\d{5}/\w{6}-\d{5}-\d{4}\.gz|isd-history\.(?:csv|txt)",
        _NCEI,
        "Smith, Lott and Vose (2011), The Integrated Surface Database",
        re.compile(r"[A-Z0-9]\d{5}-\d{5}"),
        "103790-99999",
        dated=True,
        last_day=date(2025, 8, 31),
    ),
    Archive(
        "ghcnh",
        "GHCNh",
        "https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly",
        layouts.ghcnh,
        r"[\w-]{11}/GHCNh_[\w-]{16}\.psv|ghcnh-station-list\.txt",
        _NCEI,
        "Global Historical Climatology Network-hourly (GHCNh), version 1",
        _GHCN,
        "USW00024135",
        dated=True,
    ),
    Archive(
        "storms",
        "IBTrACS",
        "https://www.ncei.noaa.gov/data/international-best-track-archive-for-climate-stewardship-ibtracs"
        "/v04r01/access/csv",
        layouts.storms,
        r"ibtracs\.\w+\.list\.v04r01\.csv",
        _NCEI,
        "Knapp et al. (2010), The International Best Track Archive for Climate Stewardship",
    ),
    Archive(
        "igra",
        "IGRA",
        "https://www.ncei.noaa.gov/pub/data/igra/data/data-por",
        layouts.igra,
        r"\w{11}/\w{11}-data\.txt\.zip",
        _NCEI,
        "Integrated Global Radiosonde Archive (IGRA), version 2",
        re.compile(r"[A-Z]{2}[A-Z0-9]{9}"),
        "GMM00010393",
    ),
    Archive(
        "igs-stations",
        "IGS stations",
        "https://files.igs.org/pub/station/general",
        layouts.igs_stations,
        r"IGSNetwork\.csv",
        "International GNSS Service",
        _IGS,
    ),
    Archive(
        "ngl-stations",
        "NGL stations",
        "https://geodesy.unr.edu/NGLStationPages",
        layouts.ngl_stations,
        r"llh\.out",
        "Nevada Geodetic Laboratory",
        _NGL,
    ),
    Archive(
        "almanac",
        "GPS almanac",
        "https://www.navcen.uscg.gov/sites/default/files/gps/almanac",
        layouts.almanac,
        r"current_yuma\.alm",
        "US Coast Guard Navigation Center",
    ),
    Archive(
        "grids",
        "GPT grids",
        "https://vmf.geo.tuwien.ac.at/codes",
        layouts.grids,
        "|".join(map(re.escape, layouts.GRID_FILES.values())),
        "TU Wien",
        _VMF3,
    ),
)
ARCHIVES = {archive.name: archive for archive in _ARCHIVES}
WEATHER = "weather"
#: Names that stand for several archives.
GROUPS = {WEATHER: ("isd-lite", "ghcnh"), "stations": ("igs-stations", "ngl-stations")}
NAMES = (*ARCHIVES, *GROUPS)
#: Those that bring a list of a whole GNSS network.
NETWORK_LISTS = (*GROUPS["stations"], "vmf3")

_STORED = re.compile("/(?:{})$".format("|".join(f"({one.name}/(?:{one.stored}))" for one in _ARCHIVES)))


def archive_of(path: str) -> Archive | None:
    """The archive that a file is from, if it lies where `fetch` puts it and has that archive's name for it.

    The download log is not asked: it is no input, and an auditor who lacks it must get the same results.
    """
    match = _STORED.search(f"/{path}")
    return _ARCHIVES[match.lastindex - 1] if match and match.lastindex else None
