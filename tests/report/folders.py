"""A small output folder, written directly, so that rendering is tested without an analysis."""

import gzip
import hashlib
import json
import os
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import pikepdf

from tropocert.evidence.manifest import dossier_id
from tropocert.evidence.page_text import page_texts
from tropocert.report.render import render

INPUT = b"time,ztd\n2020-01-01T00:00:00Z,2.4\n"
EPOCH = "1700000000"
#: Text that would be markup to HTML, CSS, Jinja, mathtext, a PDF string or this package's own markers.
AWKWARD = '<b>&amp; $x^$ {{ 7*7 }} "q" (\\ </style><!--fonts--><!--ref a b--> <img src="logo.png"> 中\x07'
STUDY = b'[[reference]]\npaths = ["delays"]\n'


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def check(verdict="pass", **changes):
    return {
        "id": f"m0.{verdict}", "chapter": "residuals", "claim": "The bound holds", "criterion": "Inside",
        "value": "0.1 m", "verdict": verdict, "margin": 0.00129, "margin_unit": "m", "model": "m0",
        "station": None, "epoch": None, "amount_m": None, **changes,
    }  # fmt: skip


def results(stations=3, models=2, text="Plain"):
    span = {"first_epoch": "2020-01-01T00:00:00Z", "last_epoch": "2021-06-01T00:00:00Z"}
    keys = [f"S{index:03}" for index in range(stations)]
    place = {"height_ell_m": 30.0, "height_msl_m": 10.0, "n": 100, "interval_s": 300, "files": 1, **span}
    place["sha256"] = "a" * 64
    about = {"citation": text, "note": ""}
    residual = {"n": 100, "median_m": 0.01, "min_m": -0.2, "max_m": 0.1}
    residual |= {"min_epoch": span["first_epoch"], "max_epoch": span["last_epoch"]}
    rows = {"files": 1, "rows_read": 103, "rows_used": 100, "rows_set_aside": {"repeated epoch": 3}}
    source = {"role": "reference", "name": text, "formats": ["table"], "notes": [text], **rows}
    return {
        "format_version": 1, "title": text, "simulated": False, "stages": ["residuals"], "verdict": "pass",
        "warnings": [text], "checks": [check()], "findings": [],
        "inputs": {**rows, **span, "sources": [source], "broken_files": [{"file": text, "problem": text}]},
        "stations": {
            key: {"lat_deg": 160 * index / stations - 80, "lon_deg": 37.0 * index % 360, **place}
            for index, key in enumerate(keys)
        },
        "models": {
            f"m{index}": {"title": f"{text} {index}", "residuals": dict.fromkeys(keys, residual), **about}
            for index in range(models)
        },
    }  # fmt: skip


def write_folder(folder, document, extra=None):
    files = {
        "results.json": json.dumps(document).encode(),
        "bounds.json": b'{"format_version": 1, "models": {}}',
        "study.toml": STUDY,
        "tables/stations.csv": b"station,n\nS000,100\n",
        "figures/data.json": b"{}",
        **(extra or {}),
    }
    listing = f"file,sha256,bytes,url\ndelays/a.csv,{sha256(INPUT)},{len(INPUT)},\n".encode()
    manifest = {
        "format_version": 1, "seed": 1, "decisions": None,
        "study": {"file": "study.toml", "sha256": sha256(STUDY)},
        "settings": {"inputs": {"on_broken": "stop"}}, "setting_notes": {},
        "software": {"tropocert": "1.0.0"}, "reference_data": {},
        "inputs": {"files": 1, "bytes": len(INPUT), "sha256": sha256(listing), "list": "inputs.csv.gz"},
        "outputs": {name: sha256(data) for name, data in files.items()},
    }  # fmt: skip
    manifest["dossier_id"] = dossier_id(manifest)
    files |= {
        "manifest.json": json.dumps(manifest).encode(),
        "inputs.csv.gz": gzip.compress(listing, mtime=0),
    }
    return _written(folder, files)


def _written(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def awkward_results():
    document = results(text=AWKWARD) | {"simulated": True}
    document["checks"] = [check(claim=AWKWARD, criterion=AWKWARD, value=AWKWARD, station=AWKWARD)]
    for table in (document["stations"], *(model["residuals"] for model in document["models"].values())):
        table["$<i>$"] = table.pop("S000")
    return document


def render_at_fixed_time(folder, **options):
    with mock.patch.dict(os.environ, SOURCE_DATE_EPOCH=EPOCH):
        render(folder, **options)
    return folder


@cache
def _rendered_files():
    with tempfile.TemporaryDirectory() as scratch:
        folder = render_at_fixed_time(write_folder(Path(scratch), awkward_results()))
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rendered_folder(folder):
    """A copy of one simulated dossier that is full of awkward text. It is rendered once for all tests."""
    return _written(folder, _rendered_files())


def pages(path):
    """The text of each page, with plain spaces."""
    with pikepdf.open(path) as pdf:
        return [" ".join(" ".join(runs).split()) for runs in page_texts(pdf)]
