"""Edits to a dossier's PDF, careless and careful."""

import json
from contextlib import contextmanager

import pikepdf

from tests.report.folders import sha256
from tropocert.evidence.manifest import dossier_id
from tropocert.evidence.seal import page_digests


@contextmanager
def edited(path):
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        yield pdf
        pdf.save(path)


def attached(pdf, name):
    return pdf.attachments[name].get_file().read_bytes()


def replace_in(pdf, name, old, new):
    assert old in attached(pdf, name)
    pdf.attachments[name] = attached(pdf, name).replace(old, new)


def paint_over(pdf, page):
    pdf.pages[page - 1].contents_add(b"1 g 50 600 400 80 re f")


def forge_hashes(pdf, **seal_changes):
    """Writes the manifest and the seal anew, so that the PDF agrees with itself."""
    manifest, seal = (json.loads(attached(pdf, name)) for name in ("manifest.json", "seal.json"))
    hashes = {name: sha256(attached(pdf, name)) for name in manifest["outputs"] if name in pdf.attachments}
    if hashes.items() - manifest["outputs"].items():
        manifest["outputs"] |= hashes
        manifest["dossier_id"] = dossier_id(manifest)
        pdf.attachments["manifest.json"] = json.dumps(manifest).encode()
    seal["attachments"] = {name: sha256(attached(pdf, name)) for name in seal["attachments"]}
    pdf.attachments["seal.json"] = json.dumps(seal | {"pages": page_digests(pdf)} | seal_changes).encode()


def outcomes(verification):
    return {step.name: step.outcome for step in verification.steps}


def differences(verification):
    return [line for step in verification.steps for line in step.differences]
