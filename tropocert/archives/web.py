"""Downloads over HTTP, with logins from .netrc."""

from __future__ import annotations

import netrc
import os
import re
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path

import httpx

from tropocert import __version__
from tropocert.archives.transport import TIMEOUT_S, Absent, Busy, Failure, Refused, Sink, Transient
from tropocert.errors import InputError

_MOST_REDIRECTS = 10
_DRAIN_BYTES = 100_000
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_TRANSIENT, _BUSY = (408, 425, 500, 502, 504), (429, 503)
_EARTHDATA = "urs.earthdata.nasa.gov"
_LOGIN_PAGE = re.compile(rb"""(?i)type=["']?password|<title>[^<]*\b(?:log|sign)[ -]?(?:in|on)\b""")

Logins = dict[str, tuple[str, str]]


def read_logins() -> Logins:
    """User and password by host. A `default` entry is ignored, as it would go to any host at all."""
    named = os.environ.get("NETRC")
    paths = [Path(named)] if named else [Path.home() / ".netrc", Path.home() / "_netrc"]
    path = next((path for path in paths if named or path.is_file()), None)
    try:
        hosts = netrc.netrc(path).hosts if path else {}
    except OSError as error:
        raise InputError(f"cannot read the logins ({error.strerror})", str(path)) from None
    except (netrc.NetrcParseError, ValueError):
        # The library's own message quotes the text, which may be a password.
        cure = "Write each as: machine HOST login USER password PASSWORD"
        raise InputError("cannot make out the logins", str(path), cure=cure) from None
    return {host.lower(): (user, word or "") for host, (user, _, word) in hosts.items() if host != "default"}


def login_for(url: httpx.URL, logins: Logins) -> tuple[str, str] | None:
    """A password goes only to the host that it is filed under, and never over a network unencrypted."""
    return logins.get(url.host) if url.scheme == "https" or url.host in _THIS_MACHINE else None


class WebTransport:
    def __init__(self) -> None:
        self._logins = read_logins()
        headers = {"User-Agent": f"tropocert/{__version__}", "Accept-Encoding": "identity"}
        try:
            self._client = httpx.Client(headers=headers, timeout=TIMEOUT_S)
        except (OSError, ValueError, ImportError, httpx.InvalidURL) as error:
            cure = "Check the variables HTTPS_PROXY, ALL_PROXY and SSL_CERT_FILE."
            raise InputError(f"cannot set up downloads ({type(error).__name__})", cure=cure) from None

    def close(self) -> None:
        self._client.close()

    def get(self, url: str, sink: Sink) -> str:
        try:
            return self._follow(httpx.URL(url), sink)
        except (httpx.UnsupportedProtocol, httpx.InvalidURL):
            raise Failure("the server redirects to an address that is not a web address") from None
        except httpx.HTTPError as error:
            raise Transient(f"the connection failed ({str(error) or type(error).__name__})") from None

    def _follow(self, url: httpx.URL, sink: Sink) -> str:
        """Each redirect is a new request, so that no host is sent what was meant for the one before."""
        asked, schemes = url, {url.scheme}
        for _ in range(_MOST_REDIRECTS + 1):
            headers = {"Range": f"bytes={sink.tell()}-"} if sink.tell() else {}
            with self._client.stream("GET", url, headers=headers, auth=login_for(url, self._logins)) as reply:
                if reply.has_redirect_location:
                    _drain(reply)
                    url = url.join(reply.headers["Location"])
                    schemes.add(url.scheme)
                    continue
                is_page = reply.status_code == 200 and "text/html" in reply.headers.get("Content-Type", "")
                is_listing = asked.path.endswith("/") and url.path.endswith("/")
                if reply.status_code == 401:
                    raise Refused(self._login_advice(url))
                if is_page and not is_listing and (url.host, url.path) != (asked.host, asked.path):
                    raise self._strayed(url, _drain(reply))
                _receive(reply, sink)
                return "http" if "http" in schemes else "https"
        raise Failure("the server redirects without end, as it does when a login is not accepted")

    def _strayed(self, url: httpx.URL, page: bytes) -> Failure:
        """A redirect to a page is either a login, or the notice or index of an archive that has moved."""
        if url.host == _EARTHDATA or _LOGIN_PAGE.search(page):
            return Refused(self._login_advice(url))
        address = f"{url.scheme}://{url.netloc.decode()}{url.path}"
        return Failure(
            f"the server redirects to a web page, {address}, so the archive has probably moved. "
            "Give its new address with --base-url"
        )

    def _login_advice(self, url: httpx.URL) -> str:
        if login_for(url, self._logins):
            return f"{url.host} did not accept the login. Check its entry in .netrc"
        if url.host in self._logins:
            return f"{url.host} asks for a password over plain HTTP. Give an https address with --base-url"
        return (
            f"{url.host} asks for a login. Add to ~/.netrc: machine {url.host} login USER password PASSWORD"
        )


def _receive(reply: httpx.Response, sink: Sink) -> None:
    status = reply.status_code
    answer = f"the server answers {status} {httpx.codes.get_reason_phrase(status)}".rstrip()
    if status in (404, 410):
        _drain(reply)
        raise Absent
    if status in _TRANSIENT + _BUSY:
        kind = Busy if status in _BUSY else Transient
        raise kind(answer, _retry_after_s(reply.headers.get("Retry-After", "")))
    if status not in (200, 206, 416):
        raise Failure(answer)
    if status == 200:
        sink.restart()
    elif not reply.headers.get("Content-Range", "").startswith(f"bytes {sink.tell()}-"):
        sink.restart()
        raise Transient("the server cannot resume the file")
    # Raw, because some servers label a .gz file as a compressed transfer of its content.
    for chunk in reply.iter_raw():
        sink.write(chunk)


def _drain(reply: httpx.Response) -> bytes:
    """A connection is used again only if its last answer was read to the end."""
    body = b""
    for chunk in reply.iter_raw():
        if len(body := body + chunk) > _DRAIN_BYTES:
            break
    return body


def _retry_after_s(text: str) -> float:
    with suppress(ValueError, OverflowError):
        return float(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    return 0.0
