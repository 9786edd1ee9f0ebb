"""The public Python interface: one function a command. docs/python-api.md describes it."""

from tropocert.api.auditing import diff, sign, verify
from tropocert.api.caching import cache
from tropocert.api.checking import check
from tropocert.api.delays import delay
from tropocert.api.fetching import fetch
from tropocert.api.inspection import inspect
from tropocert.api.places import lookup
from tropocert.api.running import analyse, report, run
from tropocert.api.stages import bound, dynamics, extremes, intervals, new_sites, residuals, screen, vpl
from tropocert.api.starting import init
from tropocert.errors import InputError

__all__ = [
    "InputError",
    "analyse",
    "bound",
    "cache",
    "check",
    "delay",
    "diff",
    "dynamics",
    "extremes",
    "fetch",
    "init",
    "inspect",
    "intervals",
    "lookup",
    "new_sites",
    "report",
    "residuals",
    "run",
    "screen",
    "sign",
    "verify",
    "vpl",
]
