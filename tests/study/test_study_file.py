import re

import pytest

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.study.file_kinds import Kind
from tropocert.study.settings.study import Study
from tropocert.study.study_file import parse_study
from tropocert.study.study_text import study_text

CLEAN = 'title = "Zürich"\n\n[[reference]]\npaths = ["delays"]\n\n[screening]\nthreshold_m = 0.3\n'


def parsed(text, encoding="utf-8"):
    return parse_study(Document("study.toml", text.encode(encoding)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_as_people_save_it(encoding):
    text = CLEAN.replace("\n", "\r\n").replace("screening", "Screening").replace("paths", "PATHS")
    assert parsed(text, encoding) == parsed(CLEAN)


def test_settings_as_people_type_them():
    typed = 'paths = "a"\nformat = "CSV"\ndate_order = "DMY"\nmissing = -999\nstation = 94578'
    clean = 'paths = ["a"]\nformat = "table"\ndate_order = "dmy"\nmissing = [-999]\nstation = "94578"'
    assert parsed(f"[[reference]]\n{typed}") == parsed(f"[[reference]]\n{clean}")


@pytest.mark.requirement("RUN-6")
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "threshold_m",
            "treshold_m",
            "line 7: unknown key 'screening.treshold_m'. Did you mean 'threshold_m'?",
        ),
        ("paths", "path", "Did you mean 'paths'?"),
        ("0.3", "0,3", "decimal point"),
        ("0.3", "nan", "line 7: screening.threshold_m"),
        ("0.3", "-1", "line 7: screening.threshold_m"),
        ('"delays"', '"C:\\data"', "single quotes"),
        ('"Zürich"', "“Zürich”", "curly"),
        ("threshold_m = 0.3", 'models = ["unb3"]', "top of the file"),
        ("threshold_m = 0.3", 'height_kind = "msl"', "beside its `paths`"),
        ("threshold_m = 0.3", 'on_broken = "stop"', "under [inputs]"),
        ('"Zürich"', "Zürich", "quotation marks"),
        ('["delays"]', '["delays"]\ncolumns = ["time"]', "a table like { key = value }"),
        ('[[reference]]\npaths = ["delays"]', "", "Add a [[reference]]"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_cure(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parsed(CLEAN.replace(old, new))


def test_the_commented_settings_of_a_new_study_are_the_defaults():
    text = study_text({Kind(("reference",), "table"): ['odd "name" \\ é']}, with_help=True)
    without_sources = re.sub(r"(?m)^# (\[\[|name =|paths =).*$", "", text)
    uncommented, count = re.subn(r"(?m)^# (\w+ = (?!\.\.\.))", r"\1", without_sources)
    assert count > 30
    assert parsed(uncommented) == parsed(text)


def test_every_setting_is_described():
    sections = [
        field.annotation for field in Study.model_fields.values() if hasattr(field.annotation, "model_fields")
    ]
    assert len(sections) > 5
    assert not [
        name for section in sections for name, field in section.model_fields.items() if not field.description
    ]
