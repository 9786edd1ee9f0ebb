"""Each numbered requirement in the docs is tied to at least one test."""

from scripts.tie_requirements import PAGE, ROOT, marked_tests, problems, tied


def test_every_requirement_has_a_test_and_the_page_names_it():
    page, marked = PAGE.read_text("utf-8"), marked_tests(ROOT / "tests")
    assert len(marked) > 50
    assert not problems(page, marked)
    assert tied(page, marked) == page, "run scripts/tie_requirements.py"


def test_a_requirement_without_a_test_is_found():
    page = "| ABC-1 | Tested. | |\n| ABC-2 | Not tested. | |\n"
    assert problems(page, {"ABC-1": ["a.py"], "ABC-3": ["a.py"]}) == [
        "ABC-2 has no test",
        "ABC-3 marks a test but is not stated",
    ]
