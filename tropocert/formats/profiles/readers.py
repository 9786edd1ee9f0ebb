"""The readers of references that separate hydrostatic from wet delay: radiosondes and weather models."""

from tropocert.formats.profiles import (
    era5,
    igra,
    igra_derived,
    igra_stations,
    vmf_grid,
    vmf_site,
    wyoming,
    wyoming_csv,
)

READERS = (igra, igra_derived, igra_stations, wyoming, wyoming_csv, era5, vmf_site, vmf_grid)
