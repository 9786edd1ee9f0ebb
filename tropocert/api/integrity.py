"""The integrity risk of a bound, and the protection levels that it gives, on plain arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tropocert.api import array_inputs
from tropocert.api.bounding import FEWEST_SAMPLES
from tropocert.errors import InputError
from tropocert.text import suggestion

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from tropocert.arrays import Floats
    from tropocert.protection.geometry import Skies
    from tropocert.protection.risk import Magnitudes

#: A satellite that is used at all has a range deviation far below this.
_LARGEST_RANGE_SIGMA_M = 100.0


@dataclass(frozen=True)
class IntegrityRisk:
    beta_m: float
    sigma_m: float
    passes: bool
    #: The factor by which β and σ could both shrink and still pass. Below 1 the bound fails.
    margin: float
    #: The largest on a grid of ρ. It tends to the allowed risk as ρ → 0, so read `margin` for the room left.
    risk: float
    allowed_risk: float
    #: The least β that passes with this σ, rounded up to 0.1 mm.
    least_beta_m: float
    _sizes: Magnitudes = field(repr=False, compare=False)

    def at(self, rho_per_m: ArrayLike) -> Floats:
        """The risk at each ρ, never understated: each residual is rounded outward by up to 0.5 %."""
        from tropocert.protection.risk import risk

        rho = array_inputs.within("rho_per_m", rho_per_m, 0, math.inf, (0, 1))
        return risk(self._sizes, self.beta_m, self.sigma_m, rho).reshape(rho.shape)[()]


@dataclass(frozen=True)
class ProtectionLevels:
    """Numbers for one geometry, and arrays for several."""

    #: With the bound, as one zenith error common to all satellites.
    vpl_m: float | Floats
    hpl_m: float | Floats
    #: As the MOPS has them: 0.12 m at the zenith, independent between satellites.
    mops_vpl_m: float | Floats
    mops_hpl_m: float | Floats
    #: f: the vertical error for each metre of zenith error.
    vertical_gain: float | Floats
    #: d_nt: the vertical deviation without the troposphere.
    other_vertical_m: float | Floats


def integrity_risk(
    residual_m: ArrayLike,
    beta_m: float,
    sigma_m: float,
    *,
    k: float = 5.33,
    fewest_samples: int = FEWEST_SAMPLES,
) -> IntegrityRisk:
    """Whether a bound keeps the vertical error within its VPL, under these residuals, in every geometry.

    The VPL is that of Lai, Blanch and Walter (2023), section VII.2, equation 16. In units of the vertical
    deviation d_nt of the other errors, which are taken as Gaussian, and with ρ = f/d_nt,

        risk(ρ) = mean over r of Q(v − ρ·r) + Q(v + ρ·r),        v = K·√(1 + σ²ρ²) + β·ρ.

    The bound passes if risk(ρ) ≤ 2·Q(K) for every ρ. Give one station's residuals: a pool dilutes the worst.
    A study also tests each year and each month, so its margin can be smaller. Where n·Q(K) > 1/4, as
    with a low K, the verdict errs on the safe side.

    >>> import numpy as np
    >>> from tropocert import api
    >>> residual_m = np.random.default_rng(1).normal(0, 0.05, 10_000)
    >>> api.integrity_risk(residual_m, beta_m=0.05, sigma_m=0.06).passes
    True
    >>> found = api.integrity_risk(residual_m, beta_m=0.0, sigma_m=0.04)
    >>> found.passes, round(found.margin, 1)
    (False, 0.8)
    """
    import numpy as np

    from tropocert.protection import risk

    values = array_inputs.residuals(residual_m, fewest_samples)
    beta_m, sigma_m = array_inputs.bound_m("beta_m", beta_m), array_inputs.bound_m("sigma_m", sigma_m)
    k = float(array_inputs.within("k", k, 2, 8))
    sizes = risk.magnitudes(values, np.zeros(len(values), np.int64), k=k)
    assert sizes is not None
    found = risk.assess({"": sizes}, beta_m, sigma_m)
    assert found is not None
    return IntegrityRisk(
        beta_m=beta_m,
        sigma_m=sigma_m,
        passes=found.passes,
        margin=found.factor,
        risk=found.worst_ratio * risk.allowed_risk(k),
        allowed_risk=risk.allowed_risk(k),
        least_beta_m=risk.safe_beta_m(0.0, float(sizes.least_beta_m(sigma_m))),
        _sizes=sizes,
    )


def protection_levels(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    beta_m: float,
    sigma_m: float,
    *,
    other_sigma_m: ArrayLike | str = "dual_frequency_sbas",
    constellation: ArrayLike | None = None,
    approach: str = "precision",
) -> ProtectionLevels:
    """The protection levels of one geometry, an entry a satellite, or of several, a row each.

    With S the weighted least-squares projection of RTCA DO-229, appendix J, and m the MOPS mapping function,

        VPL = 5.33·√(d_nt² + σ²·f²) + β·f,        d_nt² = Σ S_up,i²·σ_nt,i²,        f = |Σ S_up,i·m(Eᵢ)|.

    Lai, Blanch and Walter (2023), section VII.2, equations 13 to 16. The HPL is its like on the major axis,
    with the multiplier of `approach`: 6.0 for "precision" and 6.18 for "non_precision".

    `other_sigma_m` is σ_nt, the range deviation without the troposphere: a number, one for each satellite, or
    a budget with a study's defaults (dual_frequency_sbas, l1_sbas, araim or troposphere_only).
    `constellation` labels each satellite, and each label gets a receiver clock of its own.

    >>> from tropocert import api
    >>> azimuth_deg, elevation_deg = [0, 60, 130, 200, 250, 310], [80, 15, 40, 10, 55, 25]
    >>> levels = api.protection_levels(azimuth_deg, elevation_deg, 0.15, 0.06, other_sigma_m=1.0)
    >>> round(levels.vpl_m, 1), round(levels.mops_vpl_m, 1)
    (8.5, 8.1)
    """
    import numpy as np

    from tropocert.protection.levels import K_H, project

    beta_m, sigma_m = array_inputs.bound_m("beta_m", beta_m), array_inputs.bound_m("sigma_m", sigma_m)
    if approach not in K_H:
        raise InputError(f"there is no approach '{approach}'", cure=suggestion(str(approach), K_H))
    array_inputs.shared_index(
        azimuth_deg=azimuth_deg,
        elevation_deg=elevation_deg,
        other_sigma_m=other_sigma_m,
        constellation=constellation,
    )
    skies = _skies(azimuth_deg, elevation_deg, constellation)
    found = project(skies, _variance_m2(other_sigma_m, skies.elevation_deg))
    single = np.ndim(elevation_deg) == 1
    if not found.solved.all():
        which = "the geometry" if single else f"the geometry in row {found.solved.argmin()}"
        cure = "It needs four satellites in general position, and one more for each further constellation."
        raise InputError(f"{which} gives no position", cure=cure)
    levels = (
        found.vpl_m(beta_m, sigma_m),
        found.hpl_m(beta_m, sigma_m, K_H[approach]),
        found.mops_vpl_m,
        found.mops_hpl_m(K_H[approach]),
        found.vertical_gain,
        np.sqrt(found.other_m2[3]),
    )
    return ProtectionLevels(*(level.item() if single else level for level in levels))


def _skies(azimuth_deg: ArrayLike, elevation_deg: ArrayLike, constellation: Any) -> Skies:
    import numpy as np
    import pandas as pd

    from tropocert.models.mops_mapping import LOWEST_ELEVATION_DEG
    from tropocert.protection.geometry import Skies

    azimuth = array_inputs.within("azimuth_deg", azimuth_deg, -360, 360, (1, 2))
    elevation = array_inputs.numbers("elevation_deg", elevation_deg, (1, 2))
    if azimuth.shape != elevation.shape:
        raise InputError(f"azimuth_deg has the shape {azimuth.shape}, and elevation_deg {elevation.shape}")
    for name, angle, most in (("elevation_deg", elevation, np.pi / 2), ("azimuth_deg", azimuth, 2 * np.pi)):
        if 0 < abs(angle).max() <= most:
            raise InputError(f"{name} looks like radians", cure="Give degrees.")
    array_inputs.within("elevation_deg", elevation, LOWEST_ELEVATION_DEG, 90, (1, 2))
    azimuth, elevation = np.atleast_2d(azimuth, elevation)
    labels = _by_satellite("constellation", 0 if constellation is None else constellation, elevation)
    clock = pd.factorize(labels.ravel())[0].reshape(elevation.shape)
    if (clock < 0).any():
        raise InputError("constellation has a NaN or missing label")
    return Skies(azimuth, elevation, np.ones(elevation.shape, bool), clock.astype(np.int64))


def _variance_m2(other_sigma_m: ArrayLike | str, elevation_deg: Floats) -> Floats:
    from tropocert.protection.budgets import TITLES, Budget

    if isinstance(other_sigma_m, str):
        budgets = {str(name): Budget(name) for name in TITLES if name != "custom"}
        if other_sigma_m not in budgets:
            raise InputError(f"there is no budget '{other_sigma_m}'", cure=suggestion(other_sigma_m, budgets))
        return budgets[other_sigma_m].variance_m2(elevation_deg)
    sigma_m = array_inputs.within("other_sigma_m", other_sigma_m, 0, math.inf, (0, 1, 2))
    if sigma_m.max() > _LARGEST_RANGE_SIGMA_M:
        cause = f"other_sigma_m reaches {sigma_m.max():g}, which looks like millimetres"
        raise InputError(cause, cure="Give metres.")
    variance_m2: Floats = _by_satellite("other_sigma_m", sigma_m, elevation_deg) ** 2
    return variance_m2


def _by_satellite(name: str, given: Any, elevation_deg: Floats) -> Any:
    import numpy as np

    if np.shape(given) not in ((), elevation_deg.shape[1:], elevation_deg.shape):
        satellites = elevation_deg.shape[1]
        raise InputError(f"{name} has the shape {np.shape(given)}, and there are {satellites} satellites")
    return np.broadcast_to(np.asarray(given), elevation_deg.shape)
