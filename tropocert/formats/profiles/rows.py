"""What the readers of radiosondes and weather models share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tropocert.analysis import raytrace
from tropocert.analysis.profiles import Profiles, column, starting_at
from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Site
from tropocert.models import geoid
from tropocert.models.base import Place, Split

REFRACTIVITY_NOTE = "Refractivity has the constants of Thayer (1974); Rüeger's (2002) would add about 2.5 mm."
WEATHER_MODEL_NOTE = (
    "These delays come from a weather model, which smooths storms, and the GPT models were fitted to one. "
    "Residuals against measured delays can be larger."
)
LIST_CURE = "List the stations under `stations` in the study file, with their latitude, longitude and height."
#: Profiles times levels in one step, which keeps the working arrays within a few megabytes.
LEVELS_AT_ONCE = 20_000


@lru_cache(maxsize=8192)
def place_of(site: Site) -> Place:
    return geoid.place(site.lat_deg, site.lon_deg, site.height_m, site.height_kind)


def sites_to_sample(document: Document, options: ReadOptions) -> list[Site]:
    """The listed stations, each once, for a file that is a grid."""
    if not options.sites:
        raise InputError("a weather model's grid names no stations to sample", document.name, cure=LIST_CURE)
    # Two lists often give one station to different precision; the first entry decides, as it does in a study.
    sites: dict[tuple[str, int, int], Site] = {}
    for site in options.sites:
        sites.setdefault((site.code, round(site.lat_deg), round(site.lon_deg)), site)
    return list(sites.values())


def delay_columns(zenith_m: Split, slant_m: Split | None) -> dict[str, Floats]:
    columns = {
        "ztd_m": zenith_m.hydrostatic + zenith_m.wet,
        "zhd_m": zenith_m.hydrostatic,
        "zwd_m": zenith_m.wet,
    }
    if slant_m:
        columns |= {"slant_hydrostatic_m": slant_m.hydrostatic, "slant_wet_m": slant_m.wet}
    return columns


def integrated(profiles: Profiles, site: Site, elevation_deg: float | None) -> dict[str, Floats]:
    """The delays at the site's own height."""
    air = column(starting_at(profiles, place_of(site).height_msl_m, site.lat_deg), site.lat_deg)
    slant_m = None if elevation_deg is None else raytrace.slant_m(air, elevation_deg)
    return delay_columns(air.zenith_m(), slant_m)


def joined(parts: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
