"""The process models of bounds.json."""

from typing import Annotated

from pydantic import Field

from tropocert.results.base import Closed


class GaussMarkovBound(Closed):
    """Over a step Δt, x′ = φx + w with φ = exp(−Δt/τ) and var w = σ²(1 − φ²). Start with variance σ²."""

    sigma_m: Annotated[float, Field(ge=1e-9, le=1e30, strict=True)]
    """The steady-state deviation, in metres."""
    tau_s: Annotated[float, Field(ge=1e-3, le=1e12, strict=True)]
    """The time constant, in seconds."""


class ProcessPart(Closed):
    """One of two Gauss–Markov processes. With σ = 0 the other stands alone."""

    sigma_m: Annotated[float, Field(ge=0, le=1e30, strict=True)]
    tau_s: Annotated[float, Field(ge=1e-3, le=1e12, strict=True)]


class TwoProcessBound(Closed):
    """The sum of two independent Gauss–Markov processes, each with a state of its own."""

    slow: GaussMarkovBound
    fast: ProcessPart


class SecondOrderBound(Closed):
    """dx/dt = v + Kτw and dv/dt = Kw, with w white noise of unit two-sided density."""

    gain: Annotated[float, Field(ge=1e-30, le=1e30, strict=True)]
    """K, in m·s^(−3/2)."""
    tau_s: Annotated[float, Field(ge=0, le=1e12, strict=True)]
    """The time constant of the zero, in seconds."""


class ProcessModels(Closed, total=False):
    gauss_markov: GaussMarkovBound | None
    two_gauss_markov: TwoProcessBound | None
    second_order: SecondOrderBound | None
    shortest_interval_s: Annotated[float, Field(gt=0)] | None
    """The finest sampling behind the models. Faster changes were not seen."""
