"""Shows, limits and clears the cache."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.api.running import PathLike
from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.runtime.eviction import Usage


def cache(folder: PathLike | None = None, *, clear: bool = False, limit: int | str | None = None) -> Usage:
    """Where the cache is, how much it holds and how much it may. By default it is the user's own.

    `clear` empties it. `limit`, in bytes or as "20GB", is stored with the cache and applied at once. Neither
    removes what a run under way has used, nor any file that is not an entry.
    """
    from tropocert.runtime import eviction
    from tropocert.runtime.cache import default_folder

    root = (default_folder() if folder is None else Path(folder)).absolute()
    if root.exists() and not root.is_dir():
        raise InputError("is a file, where a cache folder is needed", str(root))
    if limit is not None:
        eviction.set_limit(root, eviction.parse_size(limit))
    return eviction.trim(root, 0 if clear else math.inf if limit is None else eviction.limit_of(root))
