"""Fetches one archive's files: a few at a time, again after a failure, and not at all if they are here."""

from __future__ import annotations

import io
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal, TypeVar

from tropocert.archives.catalogue import REST_OF_NAME, UNKNOWN, Wanted
from tropocert.archives.ftp import FtpTransport
from tropocert.archives.store import Part, Store
from tropocert.archives.transport import Absent, Failure, Refused, Transient, Transport
from tropocert.archives.web import WebTransport

FIRST_WAIT_S = 1.0
_LONGEST_WAIT_S = 300.0
#: After this many failed files in a row, the fault is the archive's or the network's and not the files'.
_MOST_FAILURES = 8
_LISTING_BYTES = 20_000_000

Status = Literal["downloaded", "present", "missing", "failed", "not_tried"]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Outcome:
    wanted: Wanted
    status: Status
    cause: str = ""


class _Listing:
    def __init__(self) -> None:
        self.text = io.StringIO()

    def tell(self) -> int:
        return 0

    def restart(self) -> None:
        self.text = io.StringIO()

    def write(self, chunk: bytes) -> None:
        if self.text.tell() > _LISTING_BYTES:
            raise Failure("the listing has no end")
        self.text.write(chunk.decode("latin-1"))


class Download:
    def __init__(self, archive: str, url: str, store: Store, retries: int):
        self._archive, self._url, self._store, self._retries = archive, url.rstrip("/") + "/", store, retries
        self._transport: Transport = FtpTransport() if url.lower().startswith("ftp:") else WebTransport()
        self._stop = threading.Event()
        self._quiet_until_s = 0.0
        self._failures = 0
        #: By station, what stands for UNKNOWN in its long names.
        self._rests: dict[str, str] = {}
        self._listing_lock = threading.Lock()
        self._listing = lru_cache(maxsize=32)(self._read_listing)

    def outcomes(self, files: Iterable[Wanted], connections: int) -> Generator[Outcome, None, None]:
        """In order. The others wait until the server has answered for one file, so it sees one login."""
        pending: deque[Future[Outcome]] = deque()
        answered = False
        with closing(self._transport), ThreadPoolExecutor(connections) as pool:
            try:
                for wanted in files:
                    pending.append(pool.submit(self._fetch, wanted))
                    if len(pending) > (4 * connections if answered else 0):
                        yield (outcome := pending.popleft().result())
                        answered |= outcome.status in ("downloaded", "missing")
                yield from (future.result() for future in pending)
            finally:
                self._stop.set()

    def _fetch(self, wanted: Wanted) -> Outcome:
        if self._is_here(wanted):
            return Outcome(wanted, "present")
        if self._stop.is_set():
            return Outcome(wanted, "not_tried")
        try:
            found = any(self._download(wanted, name) for name in self._remote_names(wanted))
        except Failure as error:
            if self._stop.is_set():
                return Outcome(wanted, "not_tried")
            self._failures += 1
            if isinstance(error, Refused) or self._failures >= _MOST_FAILURES:
                self._stop.set()
            return Outcome(wanted, "failed", str(error))
        self._failures = 0
        return Outcome(wanted, "downloaded" if found else "missing")

    def _local(self, wanted: Wanted, name: str) -> str:
        return "/".join(filter(None, (self._archive, wanted.station, name)))

    def _is_here(self, wanted: Wanted) -> bool:
        return any(self._store.holds(self._local(wanted, name), wanted.settled) for name in wanted.names)

    def _remote_names(self, wanted: Wanted) -> Iterator[str]:
        """A long name is completed from the folder's listing, and from then on without it."""
        for name in wanted.names:
            if UNKNOWN not in name:
                yield name
                continue
            if known := self._rests.get(wanted.station):
                yield name.replace(UNKNOWN, known)
            with self._listing_lock:
                listing = self._listing(wanted.folder)
            before, _, after = map(re.escape, name.partition(UNKNOWN))
            for rest in sorted(set(re.findall(f"{before}({REST_OF_NAME}){after}", listing)) - {known}):
                self._rests[wanted.station] = rest
                yield name.replace(UNKNOWN, rest)

    def _read_listing(self, folder: str) -> str:
        def read() -> str:
            self._transport.get(self._url + folder, listing := _Listing())
            return listing.text.getvalue()

        try:
            return self._with_retries(read)
        except Absent:
            return ""
        except (Refused, Transient):
            raise
        except Failure as error:
            advice = "Name the stations by nine characters, such as POTS00DEU"
            raise Failure(f"the folder cannot be listed: {error}. {advice}") from None

    def _download(self, wanted: Wanted, name: str) -> bool:
        url, file = self._url + wanted.folder + name, self._local(wanted, name)
        try:
            self._with_retries(partial(self._attempt, url, file))
        except Absent:
            return False
        return True

    def _attempt(self, url: str, file: str) -> None:
        with closing(Part(self._store.folder / file, self._stop)) as part:
            self._transport.get(url, part)
            self._store.keep(part, file, url)

    def _with_retries(self, attempt: Callable[[], Result]) -> Result:
        """A failure quietens every connection, not only its own."""
        failures = 0
        while not self._stop.wait(max(0.0, self._quiet_until_s - time.monotonic())):
            try:
                return attempt()
            except Transient as error:
                if error.wait_s > _LONGEST_WAIT_S:
                    raise Refused(
                        f"{error}, and asks to be left for {error.wait_s / 60:.0f} minutes"
                    ) from None
                wait_s = max(error.wait_s, min(FIRST_WAIT_S * 2**failures, _LONGEST_WAIT_S))
                failures += 1
                if failures <= self._retries or error.wait_s:
                    self._quiet_until_s = max(self._quiet_until_s, time.monotonic() + wait_s)
                if failures > self._retries:
                    raise
        raise Failure("stopped")
