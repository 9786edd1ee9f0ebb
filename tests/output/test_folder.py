import errno
import json
import os
import subprocess
import sys

import pytest

from tropocert.errors import InputError
from tropocert.output import exchange
from tropocert.output.folder import publishing

FIRST = {"results.json": "1", "tables/a.csv": "a", "tables/old.csv": "old", "study.toml": "s"}
SECOND = {"results.json": "2", "tables/a.csv": "b", "study.toml": "s"}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(out, files, **options):
    with publishing(out, **options) as draft:
        fill(draft, files)


def visible(out):
    files = {path.relative_to(out).as_posix(): path for path in out.rglob("*") if path.is_file()}
    return {name: path.read_text() for name, path in files.items() if not name.startswith(".")}


@pytest.fixture(params=["exchange", "no exchange", "working folder"])
def out(request, tmp_path, monkeypatch):
    """A previous output, in each of the situations that decide how it is replaced."""
    publish(tmp_path / "out", FIRST)
    if request.param == "no exchange":
        monkeypatch.setattr(exchange, "_exchange", lambda one, other: False)
    if request.param == "working folder":
        monkeypatch.chdir(tmp_path / "out")
    return tmp_path / "out"


def test_a_new_output_replaces_the_old_and_leaves_no_draft(out):
    publish(out, SECOND)
    assert visible(out) == SECOND
    assert not list(out.parent.rglob(".tropocert-draft-*"))


@pytest.mark.requirement("RUN-4")
def test_other_files_survive(out):
    others = {"notes.txt": "mine", "tables/mine.csv": "mine", "deep/er/file": "mine"}
    fill(out, others)
    (out / "empty").mkdir()
    (out / "link").symlink_to("deep")
    publish(out, SECOND)
    assert visible(out) == SECOND | others
    assert (out / "empty").is_dir() and (out / "link").is_symlink()


@pytest.mark.requirement("RUN-3")
@pytest.mark.parametrize("accident", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_an_accident_leaves_the_previous_output(out, accident):
    with pytest.raises((KeyboardInterrupt, InputError)) as caught, publishing(out) as draft:
        fill(draft, SECOND)
        raise accident
    assert visible(out) == FIRST
    assert not list(out.parent.rglob(".tropocert-draft-*"))
    assert isinstance(accident, KeyboardInterrupt) or "No space left" in str(caught.value)


@pytest.mark.requirement("RUN-3")
@pytest.mark.parametrize("moment", ["exchange._flush", "exchange._exchange", "shutil.rmtree"])
def test_a_kill_leaves_one_whole_output(tmp_path, moment):
    publish(tmp_path / "out", FIRST)
    script = f"""
import os, pathlib, shutil
from tropocert.output import folder as output
from tropocert.output import exchange
{moment} = lambda *arguments, **options: os.kill(os.getpid(), 9)
with output.publishing(pathlib.Path("out")) as draft:
    for name, text in {SECOND!r}.items():
        (draft / name).parent.mkdir(exist_ok=True)
        (draft / name).write_text(text)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == -9
    assert visible(tmp_path / "out") == (SECOND if moment.endswith("rmtree") else FIRST)
    assert list(tmp_path.glob(".tropocert-draft-*"))
    publish(tmp_path / "out", SECOND)
    assert not list(tmp_path.glob(".tropocert-draft-*"))


@pytest.mark.requirement("RUN-3")
def test_a_draft_that_may_be_in_use_is_not_cleared(tmp_path):
    elsewhere, old = (tmp_path / f".tropocert-draft-00000000-{digit * 12}" for digit in "ab")
    for folder in (elsewhere, old, tmp_path / ".tropocert-draft-mine"):
        folder.mkdir()
    with publishing(tmp_path / "slow") as draft:
        fill(draft, FIRST)
        for folder in (draft, old, tmp_path / ".tropocert-draft-mine"):
            os.utime(folder, (0, 0))
        publish(tmp_path / "out", SECOND)
    assert visible(tmp_path / "slow") == FIRST
    assert {path.name for path in tmp_path.glob(".*")} == {elsewhere.name, ".tropocert-draft-mine"}


@pytest.mark.requirement("OUT-1")
@pytest.mark.parametrize(
    ("now", "files", "options", "reason"),
    [
        ("pdf", SECOND, {}, "belongs to the earlier results"),
        ("pdf /ByteRange", SECOND, {}, "is signed"),
        ("pdf /ByteRange", SECOND | {"dossier.pdf": "new"}, {}, "is signed"),
        ("pdf /ByteRange", {"dossier.pdf": "new"}, {"keep_old": True}, "is signed"),
        ("pdf with comments", SECOND | {"dossier.pdf": "new"}, {}, "was changed"),
    ],
)
def test_a_dossier_that_is_signed_or_not_replaced_is_kept_for_good(out, caplog, now, files, options, reason):
    for place in ("superseded/12-ab", "superseded/12-ab-2"):
        publish(out, FIRST | {"dossier.pdf": "pdf", "manifest.json": '{"dossier_id": "12-ab"}'})
        (out / "dossier.pdf").write_text(now)
        caplog.clear()
        publish(out, files, **options)
        [note] = caplog.messages
        assert reason in note and note.endswith(str(out / place / "dossier.pdf"))
        assert visible(out).get("dossier.pdf") == files.get("dossier.pdf")
    assert [path.read_text() for path in out.glob("superseded/*/dossier.pdf")] == [now, now]


def test_an_untouched_dossier_is_simply_replaced(out, caplog):
    publish(out, {"dossier.pdf": "old"})
    publish(out, {"dossier.pdf": "new"})
    assert (visible(out), caplog.messages) == ({"dossier.pdf": "new"}, [])


@pytest.mark.requirement("OUT-1")
def test_reviews_that_were_filled_in_stay_where_they_are(out, caplog):
    publish(out, {"reviews.csv": "blank"})
    (out / "reviews.csv").write_text("filled in")
    for text in ("open", "still open"):
        publish(out, {"reviews.csv": text}, inputs=[out / "reviews.csv"])
        assert visible(out) == {"reviews.csv": "filled in", "reviews-2.csv": text}
    assert caplog.messages[-1].endswith("reviews-2.csv")
    publish(out, SECOND)
    assert visible(out) == SECOND | {"reviews.csv": "filled in"}


@pytest.mark.requirement("RUN-4")
def test_an_edited_study_is_not_overwritten(out):
    (out / "study.toml").write_text("edited")
    with pytest.raises(InputError, match=r"study\.toml: was edited"):
        publish(out, SECOND)
    assert visible(out) == FIRST | {"study.toml": "edited"}


@pytest.mark.requirement("RUN-4")
def test_somebody_elses_results_are_refused_before_the_work(tmp_path):
    fill(tmp_path, {"results.json": "theirs"})
    with pytest.raises(InputError, match="not written by tropocert"), publishing(tmp_path):
        pytest.fail("the work began")


def test_the_users_own_study_beside_the_output_stays_theirs(tmp_path):
    fill(tmp_path / "out", {"study.toml": "s"})
    publish(tmp_path / "out", FIRST, inputs=[tmp_path / "out/study.toml"])
    publish(tmp_path / "out", {"results.json": "2"}, inputs=[tmp_path / "out/study.toml"])
    assert visible(tmp_path / "out") == {"study.toml": "s", "results.json": "2"}


def test_an_input_that_is_part_of_the_output_is_refused(out):
    with pytest.raises(InputError, match="is an input of this run"):
        publish(out, SECOND, inputs=[out / "study.toml"])


def test_a_damaged_marker_cannot_claim_files_outside(out):
    fill(out.parent, {"outside.txt": "mine"})
    marker = json.loads((out / ".tropocert-output").read_text())
    (out / ".tropocert-output").write_text(json.dumps(marker | {"../outside.txt": ""}))
    publish(out, SECOND)
    assert (out.parent / "outside.txt").exists()


def test_a_link_to_the_output_stays_a_link(tmp_path):
    (tmp_path / "real").mkdir()
    os.symlink("real", tmp_path / "out")  # noqa: PTH211
    publish(tmp_path / "out", FIRST)
    assert (tmp_path / "out").is_symlink() and visible(tmp_path / "real") == FIRST


def test_a_file_is_no_output_folder(tmp_path):
    fill(tmp_path, {"out": "mine"})
    with pytest.raises(InputError, match="is a file"):
        publish(tmp_path / "out", FIRST)
