from urllib.parse import urlsplit

import pytest

from tests.archives.servers import serving
from tropocert.archives import download


@pytest.fixture(autouse=True)
def logins(tmp_path, monkeypatch):
    """A .netrc of the test's own, no proxy, and short waits."""
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("NO_PROXY", "*")
    monkeypatch.setattr(download, "FIRST_WAIT_S", 0.001)
    (tmp_path / "netrc").touch()
    return tmp_path / "netrc"


@pytest.fixture
def web():
    with serving("http") as server:
        yield server


@pytest.fixture
def ftp():
    with serving("ftp") as server:
        yield server


@pytest.fixture(autouse=True)
def no_real_archive(monkeypatch):
    """A download that a test has given no mirror fails the test before it makes a connection."""
    start = download.Download.__init__

    def guarded(self, request, *arguments):
        assert urlsplit(request.url).hostname in ("127.0.0.1", "localhost"), request.url
        start(self, request, *arguments)

    monkeypatch.setattr(download.Download, "__init__", guarded)
