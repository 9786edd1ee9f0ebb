"""The generalised extreme value distribution (Jenkinson 1955), fitted to short records.

    F(x) = exp(−(1 + ξ(x − μ)/s)^(−1/ξ))

The shape ξ is positive for the heavy (Fréchet) tail; SciPy's `c` is −ξ. The fit is maximum likelihood with ξ
confined: below −0.5 the optimum is irregular and below −1 there is none, and from 0.5 up the variance is
infinite. It is written out here, rather than taken from SciPy, because it solves many samples at once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Mask

SHAPE_LIMITS = (-0.5, 0.5)
FEWEST_EXTREMES = 5

#: Stands in for a shape of zero, where the formulas are 0/0. It moves a return level by parts in a million.
_GUMBEL_SHAPE = 1e-6
_MOST_STEPS = 60
_MOST_HALVINGS = 30
#: The fit has converged when a Newton step promises less than this gain in log-likelihood.
_TOLERANCE = 1e-9
_LEAST_PIVOT = 1e-6
_LONGEST_SHAPE_STEP = 0.3


@dataclass(frozen=True)
class Gev:
    location: float
    scale: float
    shape: float

    def level(self, period_years: ArrayLike) -> Floats:
        """The value that the annual extreme exceeds once in so many years, which must be more than one."""
        return self.location + self.scale * standard_level(self.shape, period_years)

    def period_years(self, value: float) -> float:
        """The inverse of `level`: infinite beyond the end of a short tail."""
        rate = exceedance_rate((value - self.location) / self.scale, self.shape)
        with np.errstate(divide="ignore", over="ignore"):
            return float(1 / -np.expm1(-rate))

    def log_likelihood(self, extremes: Floats) -> float:
        parameters = np.array([[self.location], [np.log(self.scale)], [self.shape]])
        return -float(_cost(extremes[:, None], parameters)[0])


@dataclass(frozen=True)
class Fits:
    """One entry a sample."""

    location: Floats
    scale: Floats
    shape: Floats
    converged: Mask


def standard_quantile(shape: ArrayLike, probability: ArrayLike) -> Floats:
    """At location 0 and scale 1."""
    xi = _nonzero(shape)
    return np.asarray(np.expm1(-xi * np.log(-np.log(probability))) / xi)


def standard_level(shape: ArrayLike, period_years: ArrayLike) -> Floats:
    return standard_quantile(shape, 1 - 1 / np.asarray(period_years, np.float64))


def exceedance_rate(standard_value: ArrayLike, shape: ArrayLike) -> Floats:
    """−ln F: zero above the end of a short tail and infinite below the start of a heavy one."""
    xi = _nonzero(shape)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.exp(-np.log1p(np.maximum(xi * np.asarray(standard_value), -1.0)) / xi))


def fit_gev(extremes: Floats, shape_limits: tuple[float, float] = SHAPE_LIMITS) -> Gev | None:
    """The most likely distribution, or None if the extremes are too few or too much alike to have one.

    A short record's likelihood can have a peak at each limit of the shape, so the search starts from both
    limits as well as from the L-moment estimate.
    """
    if len(extremes) < FEWEST_EXTREMES or np.ptp(extremes) <= 1e-9 * np.abs(extremes).max():
        return None
    copies = np.repeat(np.sort(extremes)[:, None], 3, axis=1)
    start = np.array([l_moment_shape(copies)[0], *shape_limits])
    fits = fit_columns(copies, shape_limits, start)
    found = [
        Gev(float(fits.location[i]), float(fits.scale[i]), float(fits.shape[i]))
        for i in np.flatnonzero(fits.converged)
    ]
    return max(found, key=lambda gev: gev.log_likelihood(extremes), default=None)


def fit_columns(
    ordered: Floats, shape_limits: tuple[float, float] = SHAPE_LIMITS, start_shape: Floats | None = None
) -> Fits:
    """Fit each column, whose values must ascend and differ, by a damped Newton search from its L-moments."""
    centre, spread = ordered.mean(axis=0), _l_moments(ordered)[0]
    standard = (ordered - centre) / spread
    shape = np.clip(l_moment_shape(standard) if start_shape is None else start_shape, *shape_limits)
    with np.errstate(all="ignore"):
        parameters, converged = _minimise(standard, _start(standard, shape), shape_limits)
    location, log_scale, shape = parameters
    return Fits(centre + spread * location, spread * np.exp(log_scale), shape, converged)


def _nonzero(shape: ArrayLike) -> Floats:
    return np.where(np.abs(shape) < _GUMBEL_SHAPE, _GUMBEL_SHAPE, shape)


def _l_moments(ordered: Floats) -> tuple[Floats, Floats]:
    """The second and third sample L-moments of each column."""
    count = len(ordered)
    rank = np.arange(count)[:, None]
    first = rank / (count - 1)
    second = first * (rank - 1) / (count - 2)
    return ((2 * first - 1) * ordered).mean(axis=0), ((6 * second - 6 * first + 1) * ordered).mean(axis=0)


def l_moment_shape(ordered: Floats) -> Floats:
    """Hosking's approximation from the L-skewness of each ascending column."""
    second, third = _l_moments(ordered)
    c = 2 / (3 + third / second) - np.log(2) / np.log(3)
    return np.asarray(-(7.8590 * c + 2.9554 * c**2))


def _start(standard: Floats, shape: Floats) -> Floats:
    """Location, log scale and shape that match a mean of 0 and an L-scale of 1, with every value inside."""
    from scipy.special import gamma

    xi = _nonzero(shape)
    gamma_xi = gamma(1 - xi)
    scale = xi / (np.expm1(xi * np.log(2)) * gamma_xi)
    location = -scale * (gamma_xi - 1) / xi
    least_scale = np.maximum(xi * (location - standard[0]), xi * (location - standard[-1]))
    return np.array([location, np.log(np.maximum(scale, 1.25 * least_scale)), shape])


def _cost(values: Floats, parameters: Floats) -> Floats:
    """The negative log-likelihood of each column, infinite where a value lies outside the support."""
    location, log_scale, shape = parameters
    xi = _nonzero(shape)
    with np.errstate(all="ignore"):
        y = np.log1p((values - location) * (xi * np.exp(-log_scale))) / xi
        cost = len(values) * log_scale + (1 + xi) * y.sum(axis=0) + np.exp(-y).sum(axis=0)
    return np.where(np.isfinite(cost), cost, np.inf)


def _derivatives(values: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """The cost's gradient and Hessian, with the location in units of the present scale."""
    location, log_scale, shape = parameters
    xi = _nonzero(shape)
    z = (values - location) * np.exp(-log_scale)
    y = np.log1p(xi * z) / xi
    rate = np.exp(-y)
    slope = 1 + xi - rate
    u = 1 / (1 + xi * z)
    v = z * u
    dy = np.array([-u, -v, (v - y) / xi])
    gradient = np.einsum("ink,nk->ik", dy, slope)
    uu, uv, vv = ((slope * a * b).sum(axis=0) for a, b in ((u, u), (u, v), (v, v)))
    hessian = np.einsum("ink,jnk->ijk", dy * rate, dy)
    hessian += np.array([[-xi * uu, uu, uv], [uu, uv, vv], [uv, vv, -(vv + 2 * gradient[2]) / xi]])
    cross = dy.sum(axis=1)
    hessian[2] += cross
    hessian[:, 2] += cross
    gradient[1] += len(values)
    gradient[2] += y.sum(axis=0)
    return gradient, hessian


def _newton_step(values: Floats, parameters: Floats, limits: tuple[float, float]) -> tuple[Floats, Floats]:
    """A step downhill that keeps the shape within its limits, and the gain that it promises.

    Gaussian elimination with the shape last, so that its step can be cut short before the others are solved.
    Taking each pivot's magnitude keeps the step downhill where the cost is not convex.
    """
    g, h = _derivatives(values, parameters)
    pivot_0 = np.maximum(np.abs(h[0, 0]), _LEAST_PIVOT)
    l10, l20 = h[1, 0] / pivot_0, h[2, 0] / pivot_0
    pivot_1 = np.maximum(np.abs(h[1, 1] - l10 * h[1, 0]), _LEAST_PIVOT)
    l21 = (h[2, 1] - l20 * h[1, 0]) / pivot_1
    pivot_2 = np.maximum(np.abs(h[2, 2] - l20 * h[2, 0] - l21**2 * pivot_1), _LEAST_PIVOT)
    g1 = g[1] - l10 * g[0]
    g2 = g[2] - l20 * g[0] - l21 * g1
    wanted = np.clip(-g2 / pivot_2, -_LONGEST_SHAPE_STEP, _LONGEST_SHAPE_STEP)
    d2 = np.clip(parameters[2] + wanted, *limits) - parameters[2]
    d1 = -g1 / pivot_1 - l21 * d2
    d0 = -g[0] / pivot_0 - l10 * d1 - l20 * d2
    return np.array([d0 * np.exp(parameters[1]), d1, d2]), -(g[0] * d0 + g[1] * d1 + g[2] * d2)


def _minimise(values: Floats, parameters: Floats, limits: tuple[float, float]) -> tuple[Floats, Mask]:
    cost = _cost(values, parameters)
    converged = np.zeros(len(cost), np.bool_)
    active = np.arange(len(cost))
    for _ in range(_MOST_STEPS):
        step, gain = _newton_step(values[:, active], parameters[:, active], limits)
        done = np.abs(gain) < _TOLERANCE
        converged[active[done]] = True
        active = pending = active[~done]
        if not len(active):
            break
        step = step[:, ~done]
        for _ in range(_MOST_HALVINGS):
            trial = parameters[:, pending] + step
            trial_cost = _cost(values[:, pending], trial)
            better = trial_cost < cost[pending]
            parameters[:, pending[better]], cost[pending[better]] = trial[:, better], trial_cost[better]
            pending, step = pending[~better], step[:, ~better] / 2
            if not len(pending):
                break
        else:
            active = np.setdiff1d(active, pending)  # they have not moved, and never would
    parameters[2] = np.clip(parameters[2], *limits)
    return parameters, converged
