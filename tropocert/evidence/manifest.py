"""The identifier that binds a dossier's pages to its manifest."""

from __future__ import annotations

import hashlib
import json

from tropocert.arrays import Json

_DIGITS = 20


def dossier_id(manifest: Json) -> str:
    """The start of the SHA-256 of the rest of the manifest, as compact ASCII JSON with sorted keys."""
    body = {key: value for key, value in manifest.items() if key != "dossier_id"}
    digest = hashlib.sha256(json.dumps(body, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
    return "-".join(digest[start : start + 4] for start in range(0, _DIGITS, 4))
