"""Stops with a one-line hint, rather than with hundreds of failed tests, where Pango is missing."""

import sys

from tropocert.errors import InputError
from tropocert.report.render import require_pango

try:
    require_pango()
except InputError as error:
    sys.exit(f"error: {error}")
