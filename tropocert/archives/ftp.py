"""Downloads by anonymous FTP, which is how the IGS mirrors serve their files without a login."""

from __future__ import annotations

import ftplib
from contextlib import suppress
from queue import Empty, SimpleQueue
from urllib.parse import unquote, urlsplit

from tropocert.archives.transport import TIMEOUT_S, Absent, Busy, Failure, Sink, Transient

_BROKEN = (ftplib.Error, OSError, EOFError)


class FtpTransport:
    """For one server. Connections are kept between files."""

    def __init__(self) -> None:
        self._idle: SimpleQueue[ftplib.FTP] = SimpleQueue()
        self._let_in = False

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()

    def get(self, url: str, sink: Sink) -> str:
        try:
            connection = self._connection(url)
            try:
                _transfer(connection, unquote(urlsplit(url).path), sink)
            except Absent:
                self._idle.put(connection)
                raise
            except BaseException:
                connection.close()
                raise
            self._idle.put(connection)
        except _BROKEN as error:
            raise Transient(f"the connection failed ({str(error) or 'closed by the server'})") from None
        return "ftp"

    def _connection(self, url: str) -> ftplib.FTP:
        with suppress(Empty):
            return self._idle.get_nowait()
        address = urlsplit(url)
        connection = ftplib.FTP(timeout=TIMEOUT_S, encoding="latin-1")
        try:
            connection.connect(address.hostname or "", address.port or ftplib.FTP_PORT)
            connection.login()
        except _BROKEN as error:
            connection.close()
            if isinstance(error, ftplib.error_perm | ftplib.error_temp):
                raise self._turned_away(address.hostname, error) from None
            raise
        self._let_in = True
        return connection

    def _turned_away(self, host: str | None, error: ftplib.Error) -> Busy:
        """530 is both "no such login" and "too many connections". Asking again can lock no account."""
        doubt = (
            "" if self._let_in or isinstance(error, ftplib.error_temp) else ", or allows no anonymous login"
        )
        busy = Busy(f"{host} has no connection free{doubt} ({error})")
        busy.ends_archive = bool(doubt)
        return busy


def _transfer(connection: ftplib.FTP, path: str, sink: Sink) -> None:
    command = f"NLST {path}" if path.endswith("/") else f"RETR {path}"
    try:
        connection.retrbinary(command, sink.write, rest=sink.tell() or None)
    except ftplib.error_perm as error:
        if sink.tell():
            sink.restart()
            raise Transient("the server cannot resume the file") from None
        if str(error).startswith("550"):
            raise Absent from None
        raise Failure(f"the server answers {error}") from None
