import json
import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and independent expected values, which lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        if os.environ.get("CI"):
            pytest.fail("CI needs the folder ../shared of real data and expected values")
        pytest.skip("the folder ../shared of real data and expected values is absent")
    return SHARED


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """One folder for all the processes of a parallel test run."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder


@pytest.fixture(scope="session", autouse=True)
def _own_cache(common_folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TROPOCERT_CACHE", str(common_folder / "cache"))
        patch.setenv("TROPOCERT_DEBUG", "1")
        yield


def _made_once(folder, make):
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            make(folder)
    return folder


@pytest.fixture(scope="session")
def real_folder(shared, common_folder):
    """The real study's stored results, with every stage and no PDF. Tests must not change it."""
    from tropocert import api

    return _made_once(
        common_folder / "real", lambda out: api.analyse(shared / "data/study.toml", out=out, jobs=1)
    )


@pytest.fixture(scope="session")
def real_results(real_folder):
    return json.loads((real_folder / "results.json").read_bytes())


@pytest.fixture(scope="session")
def example_folder(common_folder):
    """The example's output, with its dossier and, under example/, its inputs. Tests must not change it."""
    from tropocert import api

    return _made_once(common_folder / "example", lambda out: api.run(out=out, jobs=1))
