import tomllib

import pytest

from tests.review.scenes import HEADER
from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.review.study_line import decisions_name, naming_decisions
from tropocert.study.study_file import StudyFile, load_study, parse_study

pytestmark = pytest.mark.requirement("REV-4")
TOP = 'reference = ["delays"]  # ours\n'
LINE = 'decisions = "decisions.csv"'


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", f"\n[screening]\n{LINE}\n"),
        ("[bounds]", f"[bounds]\n\n[screening]\n{LINE}\n"),
        (
            "[screening] # x\n# decisions = ...\n[bounds]\n",
            f"[screening] # x\n{LINE}\n# decisions = ...\n[bounds]\n",
        ),
        ("[ Screening ]", f"[ Screening ]\n{LINE}\n"),
        ("screening = { panels = 3 }\n", f"screening = {{ {LINE}, panels = 3 }}\n"),
        ("screening = {}\n", f"screening = {{ {LINE} }}\n"),
        ("screening.panels = 3\n", f"screening.{LINE}\nscreening.panels = 3\n"),
        ('title = """\n[screening]\n"""\n', f'title = """\n[screening]\n"""\n\n[screening]\n{LINE}\n'),
    ],
)
@pytest.mark.parametrize(("newline", "codec"), [("\n", "utf-8"), ("\r\n", "utf-16")])
def test_only_the_one_setting_is_added(before, after, newline, codec):
    def saved(text):
        return (TOP + text).replace("\n", newline).encode(codec)

    assert naming_decisions(Document("study.toml", saved(before)), "decisions.csv") == saved(after)
    assert tomllib.loads(after)


def test_a_filled_in_file_is_taken_and_a_stranger_of_the_usual_name_is_not(tmp_path):
    (tmp_path / "study.toml").write_text(TOP)
    study_file = load_study(tmp_path / "study.toml")
    (tmp_path / "reviews.csv").write_text(HEADER + "ZZ01,2020-01-01,,,,,\n")
    assert decisions_name(study_file) == "decisions.csv"
    (tmp_path / "decisions.csv").write_text("minutes,of,a,meeting\n")
    assert decisions_name(study_file) == "decisions-2.csv"
    (tmp_path / "reviews.csv").write_text(HEADER + "ZZ01,2020-01-01,,keep,Calm,,\n")
    assert decisions_name(study_file) == "reviews.csv"


def test_single_data_files_have_no_place_for_decisions(tmp_path):
    document = Document("study.toml", TOP.encode())
    with pytest.raises(InputError, match="tropocert init"):
        decisions_name(StudyFile(parse_study(document), tmp_path, document, data=(tmp_path / "a.csv",)))
