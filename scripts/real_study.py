"""Lays out the real study in build/real-data: the 59 stations of ../shared/data, with credits and decisions.

The data is linked, not copied, so that the dossier's paths are those of ../shared/data.
"""

from __future__ import annotations

import json
import shutil
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_DATA, _OWN, _FOLDER = ROOT.parent / "shared/data", ROOT / "reports/real", ROOT / "build/real-data"


def credited(study: str, credits: dict[str, dict[str, str]]) -> str:
    for name, credit in credits.items():
        line = f'name = "{name}"\n'
        if study.count(line) != 1:
            sys.exit(f"full.toml has no source named '{name}'")
        study = study.replace(line, line + "".join(f"{k} = {json.dumps(v)}\n" for k, v in credit.items()))
    return study


if __name__ == "__main__":
    shutil.rmtree(_FOLDER, ignore_errors=True)
    _FOLDER.mkdir(parents=True)
    for folder in ("stations", "storms", "ztd"):
        (_FOLDER / folder).symlink_to(_DATA / folder)
    shutil.copy(_OWN / "decisions.csv", _FOLDER)
    credits = tomllib.loads((_OWN / "credits.toml").read_text("utf-8"))
    text = credited((_DATA / "full.toml").read_text("utf-8"), credits)
    (_FOLDER / "real.toml").write_text(text + '\n[screening]\ndecisions = "decisions.csv"\n', "utf-8")
