"""The command and its page, in real Chromium."""

import os
import re
import signal
import subprocess
import sys

import pytest

from scripts.picture_review import find_chromium, laptop_page
from tests.review.scenes import doubtful_study
from tropocert import api

STATION = "<I>Z&AMP;1</I>"
REASON = '<img src=x onerror="document.title=1">, "reset"'


@pytest.fixture
def page():
    if not (chromium := find_chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the page's test needs chromium on PATH")
    with laptop_page(chromium) as page:
        yield page


@pytest.fixture
def command(tmp_path):
    study = doubtful_study(tmp_path)
    for path in (tmp_path / "stations.csv", tmp_path / "delays/ZZ01.csv"):
        path.write_text(path.read_text().replace("ZZ01", STATION))
    with subprocess.Popen(
        [sys.executable, "-m", "tropocert", "review", study.name, "--no-browser", "--jobs", "1"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        text=True,
        # A test run in the background inherits a Ctrl-C that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        yield process
        process.kill()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def shows(page, selector, text=""):
    page.locator(selector, has_text=text).first.wait_for()


def drag(page, from_share, to_share):
    box = page.locator("#chart .band").first.bounding_box()
    page.mouse.move(box["x"] + from_share * box["width"], box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + to_share * box["width"], box["y"] + 20)
    page.mouse.up()


@pytest.mark.requirement("REV-1", "REV-2", "REV-5", "REV-6")
def test_from_draft_to_final_and_a_run_gives_the_same_numbers(command, page, tmp_path):
    address = re.search(r"http://\S+", command.stdout.readline())[0]
    requests, faults = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "console", lambda message: message.type == "error" and faults.append((message.text, message.location))
    )
    page.goto(address)
    shows(page, "#status", "Draft: 2 to decide")
    shows(page, "#simulated")
    draft = page.locator("#standing data").all_inner_texts()

    # With the mouse: narrow the spike that two stations share.
    page.locator("#list button", has_text=STATION).click()
    shows(page, "#chart svg[aria-label*='2020-01-08']")
    drag(page, 5.5 / 24, 12.5 / 24)
    shows(page, "#scope", "2020-01-10 06:00 to 12:00, at both stations")
    page.click("#exclude")
    shows(page, "#offer", 'decisions = "decisions.csv"')
    page.fill("#reason", REASON)
    page.fill("#name", "Tester")
    page.click("#save")

    # With the keys alone: the storm goes only past its warning, comes back after a reload, and is kept.
    shows(page, "#chart svg[aria-label*='ZZ03']")
    press(page, "[", "ArrowRight", "ArrowRight", "]")
    shows(page, "#scope", "(3 samples)")
    press(page, "x", "Enter")
    shows(page, "#weather", "possibly real weather")
    shows(page, "#form-error", "Tick the box")
    press(page, "Space", "Enter", *"Odd", "Enter")
    shows(page, "#message", "Excluded ZZ03")
    page.reload()
    shows(page, "#undo:enabled")
    press(page, "u")
    shows(page, "#message", "Undid the decision on ZZ03")
    press(page, "k", *"Front", "Enter")
    shows(page, "#closing", "The study is final")

    page.reload()
    shows(page, "#command", "tropocert run study.toml")
    shown = page.locator("#standing data")
    printed, exact = shown.all_inner_texts(), [float(one.get_attribute("value")) for one in shown.all()]
    press(page, "5", "ArrowDown")
    shows(page, "#effect", REASON)
    shows(page, "#heading", STATION)
    assert not page.locator("img, i").count()
    assert faults == []
    assert all(url.startswith(address) for url in requests)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    command.send_signal(signal.SIGINT)
    assert "final. Next: tropocert run study.toml" in command.communicate(timeout=60)[0]
    assert command.returncode == 0
    shows(page, "#alert", "The review has ended")
    results = api.analyse(tmp_path / "study.toml", jobs=1)
    overall = results["models"]["unb3"]["overall"]
    assert results["status"] == "final" and exact == [overall["beta_m"], overall["sigma_m"]]
    assert printed == [f"{value:.4f}" for value in exact] != draft
    decided = {(one["station"], one["decision"]): one["reason"] for one in results["screening"]["decisions"]}
    assert decided[STATION, "exclude"] == REASON and decided["ZZ03", "keep"] == "Front"
    assert ("ZZ03", "exclude") not in decided
