"""Which files of an output folder travel inside the PDF."""

from __future__ import annotations

from pathlib import Path

from tropocert.arrays import Json

MANIFEST = "manifest.json"
INPUT_LIST = "inputs.csv.gz"
#: The thinned lines of the figures are input rows, which are not ours to pass on.
NEVER_ATTACHED = ("figures/data.json",)
#: Enough for about 40,000 inputs. A longer list stays beside the dossier, and the manifest holds its hash.
INPUT_LIST_LIMIT_BYTES = 2_000_000


def attached_names(folder: Path, manifest: Json) -> list[str]:
    """Paths relative to `folder`. One that leads out of it is never attached."""
    names = {MANIFEST, *manifest["outputs"]} - {*NEVER_ATTACHED, INPUT_LIST}
    listing = folder / INPUT_LIST
    if listing.is_file() and listing.stat().st_size <= INPUT_LIST_LIMIT_BYTES:
        names.add(INPUT_LIST)
    inside = (name for name in names if (folder / name).resolve().is_relative_to(folder.resolve()))
    return sorted(inside, key=lambda name: ("/" in name, name))
