"""Lists what users' programs and templates can rely on, one name a line.

`python tests/compatibility/surface.py RESULTS_FOLDER...` prints the list of the installed release.
"""

import dataclasses
import inspect
import json
import re
import sys
from importlib import import_module, resources
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

from tropocert import api
from tropocert.cli.main import app
from tropocert.report.numbers import FILTERS

RETURNED = {
    "tropocert.api.delays": ["Delay"],
    "tropocert.evidence.differences": ["Comparison"],
    "tropocert.evidence.verification": ["Step", "Verification"],
    "tropocert.models.base": ["Model", "Place", "Split", "SurfaceWeather"],
    "tropocert.models.mops_mapping": ["mapping"],
}


def _arguments(name, function):
    yield name
    for index, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind is one.VAR_KEYWORD:
            yield f"{name}(**)"
            continue
        yield f"{name}({one.name})"
        if one.kind is not one.KEYWORD_ONLY:
            yield f"{name}({one.name}) is argument {index}"
        if one.default is not one.empty:
            yield f"{name}({one.name}) is optional"


def python_names():
    names = {f"tropocert.api.{name}": getattr(api, name) for name in api.__all__}
    for module, members in RETURNED.items():
        names |= {f"{module}.{name}": getattr(import_module(module), name) for name in members}
    for name, value in names.items():
        yield from _arguments(name, value)
        if dataclasses.is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))
        if isinstance(value, type):
            yield from (f"{name}.{member}" for member in vars(value) if not member.startswith("_"))
    options = import_module("tropocert.api.running").Options
    yield from (f"option {name}" for name in options.__annotations__)


def commands():
    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        for one in command.params:
            yield from (f"command {name} {flag}" for flag in one.opts + one.secondary_opts if flag[0] == "-")


def settings(section=None, prefix="setting "):
    section = section or import_module("tropocert.study.settings.study").Study
    for name, field in section.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *getattr(field.annotation, "__args__", ())):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from settings(kind, f"{prefix}{name}.")


def template_names():
    folder = Path(str(resources.files("tropocert.templates")))
    for path in [*folder.rglob("*.j2"), *folder.glob("*.css")]:
        yield f"template {path.relative_to(folder).as_posix()}"
    for macro, arguments in re.findall(
        r"{% macro (\w+)\((.*)\) -?%}", (folder / "parts.html.j2").read_text()
    ):
        yield f"macro {macro}"
        yield from (f"macro {macro}({name})" for name in re.findall(r"(?:^|, )(\w+)", arguments))
    yield from (f"filter {name}" for name in FILTERS)
    for path in Path(str(resources.files("tropocert.report.figures"))).glob("*.py"):
        if path.stem != "style":
            module = import_module(f"tropocert.report.figures.{path.stem}")
            for name, function in inspect.getmembers(module, inspect.isfunction):
                if inspect.signature(function).return_annotation in ("Figure", "Figure | None"):
                    yield from () if name.startswith("_") else [f"figure {path.stem}.{name}"]


def stored_keys(folder):
    """The path of every key in an output folder, with * for the names of models, stations and files."""
    results = json.loads((folder / "results.json").read_bytes())
    named = {*results["models"], *results["stations"]}

    def walk(value, path):
        if isinstance(value, dict):
            for key, item in value.items():
                step = f"{path}.{'*' if key in named or not re.fullmatch('[a-z][a-z0-9_]*', key) else key}"
                yield step
                yield from walk(item, step)
        elif isinstance(value, list):
            for item in value:
                yield from walk(item, f"{path}[]")

    for name in ("results", "bounds", "manifest"):
        yield from walk(json.loads((folder / f"{name}.json").read_bytes()), f"key {name}")
    for table in folder.glob("tables/*.csv"):
        header = table.read_text("utf-8-sig").splitlines()[0]
        yield from (f"column {table.stem}.{column}" for column in header.split(","))


def surface(*folders):
    keys = [key for folder in folders for key in stored_keys(folder)]
    return sorted({*python_names(), *commands(), *settings(), *template_names(), *keys})


if __name__ == "__main__":
    print("\n".join(surface(*map(Path, sys.argv[1:]))))
