"""The commands and code that the docs show are run, and their links lead somewhere."""

import json
import os
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from scripts import list_settings
from tests.studies import call
from tropocert.cli.main import app
from tropocert.study.settings.study import Study

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "reports/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
#: Its output is a fixture, which stands in for it.
EXAMPLE_RUN = re.compile(r"(?m)^tropocert run( --out dossier)?$")


def blocks(page, *languages):
    return re.findall(rf"(?ms)^```(?:{'|'.join(languages)})\n(.*?)^```", page.read_text("utf-8"))


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


def succeeds(command, cwd):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    call(*command, cwd=cwd, env=os.environ | {"PATH": path})


@pytest.mark.requirement("RUN-12")
@pages_with("sh")
def test_shell_blocks_run(page, tmp_path, request):
    script, example_runs = EXAMPLE_RUN.subn("", "".join(blocks(page, "sh")))
    if example_runs:
        shutil.copytree(request.getfixturevalue("example_folder"), tmp_path / "dossier")
    succeeds(["bash", "-euc", script], tmp_path)


@pages_with("console")
def test_commands_that_need_a_network_or_your_data_are_well_formed(page):
    lines = [line for block in blocks(page, "console") for line in re.findall(r"(?m)^\$ (.*)", block)]
    assert lines
    for program, *arguments in (shlex.split(line, comments=True) for line in lines):
        if program == "tropocert":
            get_command(app).commands[arguments[0]].make_context(arguments[0], arguments[1:])
        elif program == "make":
            succeeds(["make", "--dry-run", *arguments], ROOT)


def test_the_python_example_runs(example_folder, tmp_path):
    (tmp_path / "dossier").symlink_to(example_folder)
    (code,) = blocks(ROOT / "docs/python-api.md", "python")
    succeeds([sys.executable, "-c", code], tmp_path)


@pages_with("toml", "json")
def test_files_shown_are_valid(page):
    for text in blocks(page, "json"):
        assert json.loads(text)
    for table in map(tomllib.loads, blocks(page, "toml")):
        if "project" not in table:
            assert Study.model_validate({"reference": "delays"} | table)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_every_page_is_linked():
    linked = set()
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!\w+://)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = (page.parent / file).resolve() if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                f"{page.name}: {file}#{anchor}"
            )
            linked |= {target} if page == PAGES[0] else set()
    assert set(PAGES[1:]) <= linked


def test_the_list_of_settings_is_current():
    page = list_settings.PAGE.read_text("utf-8")
    assert list_settings.listed(page) == page, "run scripts/list_settings.py"
