"""Fetches one archive's files: a few at a time, again after a failure, and not at all if they are here."""

from __future__ import annotations

import io
import re
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal, TypeVar

from tropocert.archives.ftp import FtpTransport
from tropocert.archives.layouts import REST_OF_NAME, UNKNOWN, Wanted
from tropocert.archives.request import Request
from tropocert.archives.store import Part, Store, stored_name
from tropocert.archives.throttle import Throttle
from tropocert.archives.transport import Absent, Busy, Failure, Refused, Transient, Transport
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
    """One archive for the length of a command. What it learns of the server holds until it is closed."""

    def __init__(self, request: Request, store: Store, connections: int, retries: int):
        self._archive, self._store = request.archive.name, store
        self._connections, self._retries = connections, retries
        self.url, self._plain_url = request.url, request.plain_url
        self.notes: list[str] = []
        self._transport: Transport = FtpTransport() if self.url.lower().startswith("ftp:") else WebTransport()
        self._throttle = Throttle(connections)
        self._stop = threading.Event()
        self._answered = False
        self._quiet_until_s = 0.0
        self._failures = 0
        #: By station, what stands for UNKNOWN in its long names.
        self._rests: dict[str, str] = {}
        self._listing_lock = threading.Lock()
        self._listing = lru_cache(maxsize=32)(self._read_listing)

    def close(self) -> None:
        self._transport.close()

    def outcomes(self, files: Iterable[Wanted]) -> Generator[Outcome, None, None]:
        """In order. The others wait until the server has answered for one file, so it sees one login."""
        pending: deque[Future[Outcome]] = deque()
        with ThreadPoolExecutor(self._connections) as pool:
            try:
                for job in self._jobs(files):
                    pending.append(pool.submit(job))
                    if len(pending) > (4 * self._connections if self._answered else 0):
                        yield pending.popleft().result()
                yield from (future.result() for future in pending)
            except BaseException:
                self._stop.set()
                raise

    def _jobs(self, files: Iterable[Wanted]) -> Iterator[Callable[[], Outcome]]:
        """A folder that is wanted whole has an outcome of its own only if it gives no file."""
        for wanted in files:
            inside = [] if wanted.every else [wanted]
            if wanted.every:
                outcome = self._tried(wanted, partial(self._list_into, inside, wanted, wanted.every))
                if not inside:
                    yield partial(Outcome, wanted, outcome.status, outcome.cause)
            yield from (partial(self._fetch, one) for one in inside)

    def _list_into(self, inside: list[Wanted], folder: Wanted, every: re.Pattern[str]) -> bool:
        names: dict[str, set[str]] = defaultdict(set)
        for match in every.finditer(self._listing(folder.folder)):
            names[match[match.lastindex or 0].upper()].add(match[0])
        inside += [
            Wanted(code, folder.period, folder.folder, tuple(sorted(names[code]))) for code in sorted(names)
        ]
        return bool(inside)

    def _fetch(self, wanted: Wanted) -> Outcome:
        if any(self._store.holds(self._local(wanted, name), wanted.settled) for name in wanted.names):
            return Outcome(wanted, "present")
        return self._tried(
            wanted, lambda: any(self._download(wanted, name) for name in self._remote_names(wanted))
        )

    def _tried(self, wanted: Wanted, finds: Callable[[], bool]) -> Outcome:
        if self._stop.is_set():
            return Outcome(wanted, "not_tried")
        try:
            found = finds()
        except Failure as error:
            if self._stop.is_set():
                return Outcome(wanted, "not_tried")
            self._failures += 1
            if error.ends_archive or self._failures >= _MOST_FAILURES:
                self._stop.set()
            return Outcome(wanted, "failed", str(error))
        self._failures, self._answered = 0, True
        return Outcome(wanted, "downloaded" if found else "missing")

    def _local(self, wanted: Wanted, name: str) -> str:
        return stored_name(self._archive, wanted, name)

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
        def read(url: str) -> str:
            self._transport.get(url, listing := _Listing())
            return listing.text.getvalue()

        try:
            return self._ask(folder, read)
        except Absent:
            return ""
        except (Refused, Transient):
            raise
        except Failure as error:
            advice = "Name the stations by nine characters, such as POTS00DEU"
            raise Failure(f"the folder cannot be listed: {error}. {advice}") from None

    def _download(self, wanted: Wanted, name: str) -> bool:
        try:
            self._ask(wanted.folder + name, partial(self._attempt, self._local(wanted, name)))
        except Absent:
            return False
        return True

    def _attempt(self, file: str, url: str) -> None:
        with closing(Part(self._store.folder / file, self._stop)) as part:
            self._store.keep(part, file, url, self._transport.get(url, part))

    def _ask(self, path: str, attempt: Callable[[str], Result]) -> Result:
        """An archive that has a plain address falls back to it only until the encrypted one has answered."""
        if self._plain_url and not self._answered:
            try:
                return self._with_retries(partial(attempt, self._address(path)), min(1, self._retries))
            except Failure as error:
                if self._stop.is_set():
                    raise
                self.notes.append(
                    f"{self.url} failed: {error}. Plain HTTP was used instead, which does not protect "
                    "the files on their way. A dossier's manifest says so."
                )
                self.url, self._plain_url = self._plain_url, None
        return self._with_retries(partial(attempt, self._address(path)), self._retries)

    def _address(self, path: str) -> str:
        return f"{self.url.rstrip('/')}/{path}"

    def _with_retries(self, attempt: Callable[[], Result], retries: int) -> Result:
        """A failure quietens every connection. One that our own crowd caused uses up no retry."""
        failures = 0
        while not self._stop.wait(max(0.0, self._quiet_until_s - time.monotonic())):
            try:
                with self._throttle.turn():
                    return attempt()
            except Transient as error:
                if error.wait_s > _LONGEST_WAIT_S:
                    raise Refused(
                        f"{error}, and asks to be left for {error.wait_s / 60:.0f} minutes"
                    ) from None
                wait_s = max(error.wait_s, min(FIRST_WAIT_S * 2**failures, _LONGEST_WAIT_S))
                failures += not (isinstance(error, Busy) and error.our_fault)
                if failures <= retries or error.wait_s:
                    self._quiet_until_s = max(self._quiet_until_s, time.monotonic() + wait_s)
                if failures > retries:
                    raise
        raise Failure("stopped")
