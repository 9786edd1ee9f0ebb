"""GPT2w on the ground at the centres of many cells at once, where nothing is interpolated or reduced."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models import askne_nordius, gpt, saastamoinen
from tropocert.models.gpt_grid import BUILT_IN
from tropocert.models.humidity import vapour_pressure_hpa


@dataclass(frozen=True)
class GroundRow:
    """Cells of one latitude of the built-in grid, with their values in the order of `gpt_grid.Cell`."""

    lat_deg: float
    values: Floats

    @classmethod
    def at(cls, lat_deg: float, lon_deg: Floats) -> GroundRow:
        """Centres lie on the half degrees."""
        return cls(lat_deg, BUILT_IN.row(int(90 - lat_deg))[(lon_deg % 360).astype(int)])

    @property
    def height_msl_m(self) -> Floats:
        return self.values[:, 21]

    @property
    def height_ell_m(self) -> Floats:
        return self.values[:, 20] + self.values[:, 21]

    def zenith_m(self, time_s: Ints) -> Floats:
        """The total delay, a row a cell."""
        season = gpt.gpt2w_season(time_s)
        pressure_pa, humidity, decrease, mean_temperature_k = (
            self.values[:, first : first + 5] @ season for first in (0, 10, 32, 37)
        )
        vapour_hpa = vapour_pressure_hpa(humidity, pressure_pa / 100)
        dry_m = saastamoinen.hydrostatic_delay_m(pressure_pa / 100, self.lat_deg, self.height_ell_m[:, None])
        return np.asarray(
            dry_m + askne_nordius.wet_delay_m(vapour_hpa, mean_temperature_k, decrease, gpt.M_PER_K)
        )
