"""The public Python interface: one function a command. docs/python-api.md describes it."""

from tropocert.api.auditing import diff, sign, verify
from tropocert.api.delays import delay
from tropocert.api.running import analyse, report, run
from tropocert.api.stages import bound, dynamics, extremes, intervals, residuals, screen, vpl
from tropocert.api.starting import init
from tropocert.errors import InputError

__all__ = [
    "InputError",
    "analyse",
    "bound",
    "delay",
    "diff",
    "dynamics",
    "extremes",
    "init",
    "intervals",
    "report",
    "residuals",
    "run",
    "screen",
    "sign",
    "verify",
    "vpl",
]
