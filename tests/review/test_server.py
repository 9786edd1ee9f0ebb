"""The guards, tried on the test's own server."""

import httpx
import pytest

from tests.review.scenes import STORM_S, choice, doubtful_study, item_at, reviewing
from tests.studies import tropocert
from tropocert.review.server import listening, serving

pytestmark = pytest.mark.requirement("REV-5")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    study = doubtful_study(tmp_path_factory.mktemp("served"))
    with reviewing(study) as session, listening(0) as listener, serving(session, listener) as address:
        assert listener.getsockname()[0] == "127.0.0.1"
        with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
            yield client, study


def test_only_the_page_itself_can_read_or_write(served):
    client, study = served
    url = client.base_url
    own = {"Origin": f"http://127.0.0.1:{url.port}"}
    body = choice(item_at(client.get("api/state").json(), STORM_S), "keep").model_dump()
    for path in ("/", "/api/state", f"{url.path[:-2]}/api/state", "/é/"):
        assert client.get(url.copy_with(path=path)).status_code == 403
    for headers in (
        {"Host": f"other.invalid:{url.port}"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
    ):
        assert client.get("api/state", headers=headers).status_code == 403
        assert client.post("api/decide", json=body, headers=own | headers).status_code == 403
    assert client.post("api/decide", json=body).status_code == 403
    assert client.post("api/decide", json=body | {"action": "drop"}, headers=own).status_code == 400
    assert client.get("api/undo").status_code in (404, 405)
    assert not (study.parent / "decisions.csv").exists()
    assert client.post("api/decide", json=body, headers=own).status_code == 200
    assert ",keep," in (study.parent / "decisions.csv").read_text()


def test_it_serves_the_page_s_files_and_no_others(served):
    client, _ = served
    page = client.get("")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert client.get("page.js").headers["Content-Type"].startswith("text/javascript")
    assert client.get("font/400").status_code == 200
    assert {client.get(name).status_code for name in ("..%2Fserver.py", "study.toml", "font/1")} == {404}


def test_a_port_in_use_is_bad_input(served):
    client, study = served
    done = tropocert("review", study, "--no-browser", "--port", client.base_url.port)
    assert done.returncode == 2 and "in use" in done.stderr and "--port" in done.stderr
