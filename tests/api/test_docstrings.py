"""The examples in the public docstrings and in the guide run, and the reference names everything."""

import doctest
import re
import sys
from pathlib import Path

import pytest

from tests.studies import call
from tropocert import api

DOCS = Path(__file__).resolve().parents[2] / "docs"
NUMERICS = ["delay", "gev_fit", "integrity_risk", "paired_bound", "protection_levels", "two_step_bound"]
pytestmark = pytest.mark.requirement("API-7")


@pytest.fixture
def beside_the_example(example_folder, tmp_path, monkeypatch):
    (tmp_path / "dossier").symlink_to(example_folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.mark.parametrize("name", [*NUMERICS, "figure", "figures", "load", "read"])
def test_the_example_of_a_docstring_runs(name, request):
    if name not in NUMERICS:
        request.getfixturevalue("beside_the_example")
    example = doctest.DocTestParser().get_doctest(getattr(api, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.usefixtures("beside_the_example")
def test_the_guide_runs():
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```", (DOCS / "notebooks.md").read_text("utf-8"))
    exec("".join(blocks), {})
    assert Path("bound.png").stat().st_size > 10_000


def test_the_reference_names_every_function():
    page = (DOCS / "python-api.md").read_text("utf-8")
    assert [name for name in api.__all__ if not re.search(rf"`{name}[`(]", page)] == []


def test_importing_the_interface_loads_nothing_heavy():
    loaded = call(sys.executable, "-c", "import sys, tropocert.api; print(*sys.modules)").split()
    assert not {"numpy", "pandas", "scipy", "matplotlib", "pyarrow", "pydantic"} & set(loaded)
