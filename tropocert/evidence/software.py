"""How this machine's software differs from the issuer's, and which differences in results that can explain.

What a dossier says of its software is its own statement. So it may turn a difference into "not checked", but
never into agreement.
"""

from __future__ import annotations

import hashlib
import math
import platform
import re
import sys
from collections.abc import Iterator, Mapping
from importlib import metadata
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from tropocert import __version__
from tropocert.arrays import Json

if TYPE_CHECKING:
    from tropocert.evidence.differences import Change

_DRAW_ONLY = ("tropocert", "matplotlib", "weasyprint")
_PLUG_IN = re.compile(r"A plug-in from (\S+) (\S+)\.(?: |$)")
#: Counts, residuals and paired bounds involve no optimiser and no random draw. Other libraries can move them
#: only by tipping a rounding, which is a step of 0.1 mm.
_EXACT = re.compile(
    r"verdict|inputs\.rows_\w+|screening\.rows_excluded|models\.[^.]+\.residuals\..*(_m|\.n)"
    r"|models\.[^.]+\.(overall|groups\.[^.]+)\.(beta|sigma)_m"
)
_TWO_STEPS_M = 2.1e-4
#: The other published bounds rest on fits and on random draws, whose sequence NumPy may change.
_FITTED = re.compile(r"models\..*(beta_m|sigma_m|sigma_n|offset_m|gain)")
_FITTED_SHARE = 0.25


def machine() -> str:
    """With a digest of some arithmetic, as the same libraries round differently on another processor."""
    values = np.sqrt(np.arange(2.0, 1026.0)) % 1 + 0.1
    square = values.reshape(32, 32)
    parts = [function(values) for function in (np.exp, np.log, np.log1p, np.sin, np.arctan, np.fft.rfft)]
    parts += [values**1.3, square @ square, square @ values[:32], np.linalg.pinv(square)]
    parts.append(np.array([math.erfc(value) + math.exp(value) for value in values]))
    digest = hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()
    return f"{sys.platform} {platform.machine()}, arithmetic {digest[:8]}"


def release_order(version: object) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d{1,9}", str(version)))


def other_methods(manifest: Json, results: Json) -> list[str]:
    """What must be installed to compute as the issuer did. Without it, any result may differ."""
    release = manifest["software"].get("tropocert", __version__)
    return [*([f"tropocert {release}"] if release != __version__ else []), *_lacking_extras(results)]


def other_libraries(theirs: Json, ours: Json) -> list[str]:
    """From two manifests: what can move the last digits of a result."""
    recorded = {name: version for name, version in theirs["software"].items() if name not in _DRAW_ONLY}
    others = unlike(recorded, ours["software"])
    if theirs.get("machine", ours.get("machine")) != ours.get("machine"):
        others.append(f"the issuer's kind of machine ({theirs['machine']})")
    return others


def unlike(theirs: Mapping[str, Any], ours: Mapping[str, Any]) -> list[str]:
    return [f"{name} {version}" for name, version in theirs.items() if ours.get(name, version) != version]


def beyond_libraries(change: Change) -> bool:
    """Whether a change in results.json or bounds.json is more than other libraries can explain."""
    exact, fitted = _EXACT.fullmatch(change.where), _FITTED.fullmatch(change.where)
    if not {type(change.old), type(change.new)} <= {int, float}:
        return bool(exact)
    share = 0 if exact else _FITTED_SHARE
    return bool(exact or fitted) and not math.isclose(
        change.old, change.new, rel_tol=share, abs_tol=_TWO_STEPS_M
    )


def _lacking_extras(results: Json) -> Iterator[str]:
    try:
        notes = [str(model.get("note")) for model in results["models"].values()]
        formats = {str(name) for source in results["inputs"]["sources"] for name in source["formats"]}
    except (AttributeError, KeyError, TypeError):
        return
    for match in filter(None, map(_PLUG_IN.match, notes)):
        if not any(found.version == match[2] for found in metadata.distributions(name=match[1])):
            yield f"the plug-in {match[1]} {match[2]}"
    if any(name.startswith("era5") for name in formats) and find_spec("netCDF4") is None:
        yield "the extra era5"
