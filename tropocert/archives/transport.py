"""What the HTTP and FTP clients share."""

from __future__ import annotations

from typing import Protocol

TIMEOUT_S = 60.0


class Absent(Exception):
    """The server has no such file."""


class Failure(Exception):
    """This file cannot be had, and asking again would not help."""


class Transient(Failure):
    """Worth asking again, after `wait_s` if the server names a time."""

    def __init__(self, cause: str, wait_s: float = 0.0):
        super().__init__(cause)
        self.wait_s = wait_s


class Refused(Failure):
    """No file of this archive can be had. Asking again with a wrong password could lock the account."""


class Sink(Protocol):
    def tell(self) -> int:
        """How much of the file is already here."""

    def restart(self) -> None: ...
    def write(self, chunk: bytes) -> None: ...


class Transport(Protocol):
    def get(self, url: str, sink: Sink) -> None:
        """Add the rest of the file to the sink. An address that ends in a slash gives a listing."""

    def close(self) -> None: ...
