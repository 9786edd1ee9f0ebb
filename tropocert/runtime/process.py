"""Settings for a process that is ours alone: the command, or a worker. A caller of the API keeps its own."""

from __future__ import annotations

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_YOUNG_OBJECTS = 20_000
#: The options of glibc's `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def use_one_thread() -> None:
    """For the linear algebra libraries that are yet to load. Their idle threads would spin."""
    os.environ.update(ONE_THREAD)


def tune_memory(kept_mb: int = 64) -> None:
    """Each of the two halves saves about a tenth of a short run. So much freed memory is kept for reuse."""
    # By default the collector searches the objects of every loaded library again and again, and at the end.
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)
    # By default the memory of a temporary array goes back to the system, which must clear it for the next.
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 16 << 20)
            ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, kept_mb << 20)
