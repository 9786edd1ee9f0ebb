"""The public Python interface, which docs/python-api.md describes. Heavy libraries load on first use."""

from tropocert.api.auditing import diff, sign, verify
from tropocert.api.bounding import TwoStepBound, paired_bound, two_step_bound
from tropocert.api.caching import cache
from tropocert.api.checking import check
from tropocert.api.delays import delay
from tropocert.api.fetching import fetch
from tropocert.api.inspection import inspect
from tropocert.api.integrity import IntegrityRisk, ProtectionLevels, integrity_risk, protection_levels
from tropocert.api.loading import LoadedStudy, load
from tropocert.api.places import lookup
from tropocert.api.plotting import figure, figures
from tropocert.api.reading import read
from tropocert.api.return_levels import GevFit, gev_fit
from tropocert.api.running import analyse, report, run
from tropocert.api.stages import bound, dynamics, extremes, intervals, new_sites, residuals, screen, vpl
from tropocert.api.starting import init
from tropocert.errors import InputError

__all__ = [
    "GevFit",
    "InputError",
    "IntegrityRisk",
    "LoadedStudy",
    "ProtectionLevels",
    "TwoStepBound",
    "analyse",
    "bound",
    "cache",
    "check",
    "delay",
    "diff",
    "dynamics",
    "extremes",
    "fetch",
    "figure",
    "figures",
    "gev_fit",
    "init",
    "inspect",
    "integrity_risk",
    "intervals",
    "load",
    "lookup",
    "new_sites",
    "paired_bound",
    "protection_levels",
    "read",
    "report",
    "residuals",
    "run",
    "screen",
    "sign",
    "two_step_bound",
    "verify",
    "vpl",
]
