"""Runs the templates, in Jinja's sandbox, to give the dossier's HTML with room left for drawings."""

from __future__ import annotations

import hashlib
import traceback
from collections.abc import Collection
from importlib import resources
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket
from jinja2.sandbox import SandboxedEnvironment

from tropocert.errors import InputError
from tropocert.evidence.attachments import attached_names
from tropocert.report.matrix import claims
from tropocert.report.numbers import FILTERS
from tropocert.report.outline import Outline
from tropocert.report.overview import overview
from tropocert.report.stored import Stored

_OURS = Path(str(resources.files("tropocert.templates")))


class _Compiled(jinja2.BytecodeCache):
    """Compiling takes five times as long as running. Jinja drops an entry whose source has changed."""

    def __init__(self) -> None:
        self._entries: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._entries.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._entries[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _Compiled()


def _environment(loader: jinja2.BaseLoader) -> SandboxedEnvironment:
    environment = SandboxedEnvironment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"],
        bytecode_cache=_COMPILED,
        optimized=False,  # each template runs once
    )
    environment.filters.update(FILTERS)
    return environment


def compile_templates() -> None:
    """Ahead of their use."""
    environment = _environment(jinja2.FileSystemLoader(_OURS, "utf-8-sig"))
    for name in environment.list_templates(["j2", "css"]):
        environment.get_template(name)


class Composer:
    def __init__(self, stored: Stored, templates: Path | None):
        if templates is not None and not templates.is_dir():
            raise InputError(
                "is not a folder", str(templates), cure="Give the folder that holds your templates."
            )
        self._stored = stored
        self._templates = templates
        folders = [*([templates] if templates else []), _OURS]
        self._loaders = [
            jinja2.FileSystemLoader(folders[-count:], "utf-8-sig") for count in range(1, len(folders) + 1)
        ]
        self._environment = _environment(self._loaders[-1])
        #: The SHA-256 of each template that the user supplied, by name.
        self.overrides = {
            path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for folder in folders[:-1]
            for path in sorted(folder.rglob("*"))
            if path.suffix in (".j2", ".css") and path.is_file()
        }

    def compose(self, blank: Collection[str] = ()) -> tuple[str, Outline]:
        """`blank` names the figures to leave out. Cross-references are left for `Outline.linked`."""
        stored, outline = self._stored, Outline(self._stored, blank)
        context = {
            "results": stored.results,
            "bounds": stored.bounds,
            "manifest": stored.manifest,
            "settings": stored.manifest["settings"],
            "plots": stored.plots,
            "tables": stored.tables,
            "titles": stored.titles,
            "attachments": attached_names(stored.folder, stored.manifest),
            "overrides": self.overrides,
            "matrix": {
                "checks": claims(stored.results["checks"], "C"),
                "findings": claims(stored.results["findings"], "F"),
            },
            "overview": overview(stored.results),
            "outline": outline,
            "ref": outline.ref,
            "cells": outline.cells,
            "reference": outline.reference,
        }
        # As globals, these also reach the macro files that a chapter imports.
        shared = self._environment.globals
        shared.update(context)
        try:
            # Ours come first, so that a user's copy from an earlier release lacks no macro.
            for loader in self._loaders:
                parts = loader.load(self._environment, "parts.html.j2", shared).make_module()
                shared.update({name: value for name, value in vars(parts).items() if name[0] != "_"})
            self._environment.get_template("references.html.j2").render()
            return self._environment.get_template("dossier.html.j2").render(), outline
        except (jinja2.TemplateError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            frames = [
                at
                for at in traceback.extract_tb(error.__traceback__)
                if at.filename.endswith((".j2", ".css"))
            ]
            file, line = (frames[-1].filename, frames[-1].lineno) if frames else (None, None)
            cure = "Correct the template." if self._templates else "Run the study again with this release."
            raise InputError(
                f"cannot be rendered ({type(error).__name__}: {error})", file, line, cure
            ) from error
