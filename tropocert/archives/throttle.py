"""Finds how many downloads at a time a server will stand."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tropocert.archives.transport import Busy

#: So that one crowded minute does not slow a download of days.
_SUCCESSES_TO_GROW = 500


class Throttle:
    def __init__(self, connections: int):
        self._asked = self._most = connections
        self._active = self._successes = 0
        self._changed = threading.Condition()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """A server that is busy while several of ours are under way gets one fewer, and `Busy` says so."""
        with self._changed:
            self._changed.wait_for(lambda: self._active < self._most)
            self._active += 1
            crowd = self._active
        try:
            yield
        except Busy as error:
            with self._changed:
                crowd = max(crowd, self._active)
                self._most, self._successes = max(1, min(self._most, crowd - 1)), 0
            error.our_fault = crowd > 1
            raise
        finally:
            with self._changed:
                self._active -= 1
                self._successes += 1
                if self._successes > _SUCCESSES_TO_GROW:
                    self._most, self._successes = min(self._most + 1, self._asked), 0
                self._changed.notify_all()
