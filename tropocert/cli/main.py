"""The `tropocert` command."""

from __future__ import annotations

import io
import os
import signal
import sys
from typing import Annotated

import typer

from tropocert import __version__
from tropocert.cli import audit, cache, check, console, delay, fetch, init, inspect, lookup, review, run
from tropocert.errors import InputError
from tropocert.runtime.process import tune_memory, use_one_thread

_STAGE_COMMANDS = {
    "bound": ("bounds", "Gaussian pair bounds by station, latitude group and overall."),
    "extremes": ("extremes", "Extreme-value fits and band models."),
    "dynamics": ("dynamics", "Time correlation: spectra and Gauss-Markov bounds."),
    "intervals": ("intervals", "Interval bounds from surface weather."),
    "new-sites": ("new_sites", "The bound for sites without a station, and where it holds."),
    "vpl": ("protection", "Protection levels and integrity risk."),
}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        console.say(f"tropocert {__version__}")
        raise typer.Exit


@app.callback()
def _tropocert(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Bound the error of troposphere models against GNSS zenith delays, and write an auditable dossier.

    Start with `tropocert run`, which needs no data. Exit status: 0 done, 1 a check failed, 2 bad input.
    """


for _command in (run.run, init.init, run.report, run.screen, review.review, run.residuals):
    app.command()(_command)
for _name, (_stage, _help) in _STAGE_COMMANDS.items():
    app.command(_name, help=_help)(run.stage_command(_name.replace("-", "_"), _stage))
app.command()(lookup.lookup)
for _other in (check.check, audit.verify, audit.diff, audit.sign, inspect.inspect, fetch.fetch, delay.delay):
    app.command()(_other)
app.command()(cache.cache)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Unwinding stops the workers and removes the unfinished output, as it does for Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    tune_memory()
    use_one_thread()
    try:
        app(prog_name="tropocert")
    except InputError as error:
        console.warn(error, "error")
        sys.exit(2)
    except MemoryError:
        console.warn("out of memory. Use fewer --jobs, or smaller files.", "error")
        sys.exit(2)
    except Exception as error:
        # Python's own status for a crash is 1, which a CI job would take for a failed check.
        if os.environ.get("TROPOCERT_DEBUG"):
            raise
        console.warn(f"{error!r}. This is a fault in tropocert; set TROPOCERT_DEBUG=1 for details.", "error")
        sys.exit(2)
