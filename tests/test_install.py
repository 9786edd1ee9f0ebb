"""The package as it is installed outside the checkout. Its dependencies are this environment's."""

import os
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.studies import call

ROOT = Path(__file__).resolve().parents[1]


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "tropocert", folder / "tropocert", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def install(what, target):
    pip = (
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--no-compile",
    )
    call(*pip, "--target", target, what)
    return files_in(target / "tropocert")


@pytest.mark.requirement("RUN-11")
def test_a_wheel_and_a_git_url_install_the_same_and_it_runs_in_an_empty_folder(source, tmp_path):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    expected = {f"tropocert/{name}" for name in files_in(source / "tropocert")}
    assert expected <= set(zipfile.ZipFile(wheel).namelist())
    installed = install(wheel, tmp_path / "site")
    if shutil.which("git"):
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
            call(*git, *step)
        assert install(f"git+{source.as_uri()}", tmp_path / "from-git") == installed

    # Without `site`, the checkout's editable install cannot stand in for a file that the wheel lacks.
    (tmp_path / "empty").mkdir()
    path = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    command = sys.executable, "-S", tmp_path / "site/bin/tropocert", "run", "--jobs", 1
    assert "SIMULATED" in call(*command, cwd=tmp_path / "empty", env=os.environ | {"PYTHONPATH": path})
    assert (tmp_path / "empty/dossier/dossier.pdf").read_bytes().startswith(b"%PDF")
