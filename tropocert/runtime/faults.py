"""The error for a run that the machine stopped."""

from __future__ import annotations

from tropocert.errors import InputError


class MachineError(InputError):
    """A lost worker or a full disk, for which `verify` must not blame the dossier."""
