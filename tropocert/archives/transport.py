"""What the HTTP and FTP clients share."""

from __future__ import annotations

from typing import Protocol

TIMEOUT_S = 60.0


class Absent(Exception):
    """The server has no such file."""


class Failure(Exception):
    """This file cannot be had, and asking again would not help."""

    #: Whether the archive is given up when one file ends so.
    ends_archive = False


class Transient(Failure):
    """Worth asking again, after `wait_s` if the server names a time."""

    def __init__(self, cause: str, wait_s: float = 0.0):
        super().__init__(cause)
        self.wait_s = wait_s


class Busy(Transient):
    """The server takes no more connections or requests for now."""

    #: Whether others of ours were under way, so that fewer may do.
    our_fault = False


class Refused(Failure):
    """No file of this archive can be had. Asking again with a wrong password could lock the account."""

    ends_archive = True


class Sink(Protocol):
    def tell(self) -> int:
        """How much of the file is already here."""

    def restart(self) -> None: ...
    def write(self, chunk: bytes) -> None: ...


class Transport(Protocol):
    def get(self, url: str, sink: Sink) -> str:
        """Add the rest of the file to the sink. An address that ends in a slash gives a listing.

        Returns how it came: "ftp", "https", or "http" if any step of a redirect was plain.
        """

    def close(self) -> None: ...
