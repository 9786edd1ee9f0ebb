"""Gaussian bounds of plain arrays of residuals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tropocert.api import array_inputs
from tropocert.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from tropocert.analysis.paired import PairedBound
    from tropocert.arrays import Floats

#: As in a study, where a shorter record gets no bound of its own. Repeated here so that numpy loads late.
FEWEST_SAMPLES = 100


@dataclass(frozen=True)
class TwoStepBound:
    """It bounds both tails beyond ±`bias_m`. It is not a paired bound."""

    bias_m: float
    sigma_m: float
    excess_mass: float
    #: The largest ratio of a tail's share of the samples to its bound. At most 1.
    worst_ratio: float


def paired_bound(
    residual_m: ArrayLike,
    *,
    by: ArrayLike | None = None,
    exact: bool = False,
    fewest_samples: int = FEWEST_SAMPLES,
) -> PairedBound:
    """The minimum-bias paired Gaussian bound of residuals in metres: `.beta_m` and `.sigma_m`.

    With the n residuals sorted, and zᵢ = Φ⁻¹(i/(n + 1)), it solves

        least β such that |xᵢ − σ·zᵢ| ≤ β for every i,

    and rounds both up to 0.1 mm, as results.json does, unless `exact`. Lai, Blanch and Walter (2023),
    section V. The bound describes the sample, so fewer than `fewest_samples` are refused.

    Pooling stations can hide the worst of them. `by` labels each residual, say with its station; the result
    is then the largest β with the largest σ of the groups (section VI.2), and holds the short groups too. A
    study may widen that β further for the integrity risk: see `integrity_risk`.

    >>> import numpy as np
    >>> from scipy.stats import norm
    >>> from tropocert import api
    >>> residual_m = norm.ppf(np.arange(1, 1000) / 1000, loc=0.01995, scale=0.04995)
    >>> api.paired_bound(residual_m)
    PairedBound(beta_m=0.02, sigma_m=0.05)
    """
    import numpy as np

    from tropocert.analysis.paired import PairedBound, minimum_bias, round_up
    from tropocert.analysis.paired_joint import fit_record

    values = array_inputs.residuals(residual_m, fewest_samples)
    array_inputs.shared_index(residual_m=residual_m, by=by)
    groups = [values] if by is None else _groups(values, by)
    bounds = [minimum_bias(group) for group in groups if len(group) >= fewest_samples]
    if not bounds:
        raise array_inputs.too_few(f"the largest group has {max(map(len, groups))} samples", fewest_samples)
    rounded = float if exact else round_up
    sigma_m = rounded(max(bound.sigma_m for bound in bounds))
    short = [
        fit_record(np.arange(len(one)), one, np.sort(one)) for one in groups if len(one) < fewest_samples
    ]
    needed_m = [*(bound.beta_m for bound in bounds), *(fit.envelope_bias(sigma_m)[0] for fit in short)]
    return PairedBound(rounded(max(needed_m)), sigma_m)


def two_step_bound(
    residual_m: ArrayLike, *, excess_mass: float = 0.0025, fewest_samples: int = FEWEST_SAMPLES
) -> TwoStepBound:
    """The two-step Gaussian bound of residuals in metres: one bias b and one σ for both tails.

    Each tail is bounded by a symmetric unimodal distribution with the excess mass ε, and that by a Gaussian:

        share of the samples at or beyond x ≤ (1 + ε)·Q((x − b)/σ)    for every x > b, and likewise for −x.

    Both are rounded up to 0.1 mm. The method is that of Blanch, Walter and Enge, IEEE Transactions on
    Aerospace and Electronic Systems 55(4), pages 1806 to 1815.

    >>> import numpy as np
    >>> from scipy.stats import norm
    >>> from tropocert import api
    >>> bound = api.two_step_bound(norm.ppf(np.arange(1, 100_000) / 100_000, loc=0.02, scale=0.05))
    >>> round(bound.bias_m, 2), round(bound.sigma_m, 2), bound.worst_ratio <= 1
    (0.02, 0.05, True)
    """
    import numpy as np

    from tropocert.analysis.paired import round_up
    from tropocert.analysis.two_step import two_step

    excess_mass = float(array_inputs.within("excess_mass", excess_mass, 0, 0.1))
    tails = two_step(np.sort(array_inputs.residuals(residual_m, fewest_samples)), excess_mass)
    return TwoStepBound(
        bias_m=round_up(max(0.0, *(tail.bias_m for tail in tails))),
        sigma_m=round_up(max(tail.sigma_m for tail in tails)),
        excess_mass=excess_mass,
        worst_ratio=max(tail.worst_ratio for tail in tails),
    )


def _groups(values: Floats, by: Any) -> list[Floats]:
    import numpy as np
    import pandas as pd

    if np.shape(by) != values.shape:
        raise InputError(f"by has the shape {np.shape(by)}, and residual_m {values.shape}")
    codes, _ = pd.Series(by).factorize()
    if (codes < 0).any():
        raise InputError("by has a NaN or missing label", cure="Label every residual.")
    return np.split(values[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
