import pytest

from tests.report import folders
from tests.report.test_templates import CHAPTER, composed, overridden, words
from tropocert.report.composing import Composer
from tropocert.report.stored import Stored

OLD_MACRO = """{% macro figure(function, caption, shows) %}{% do outline.figure(function, kwargs) %}
{% do outline.add("figure", caption) %}{% endmacro %}"""


@pytest.mark.requirement("DOS-12")
@pytest.mark.parametrize("parts", [None, OLD_MACRO], ids=["our macros", "a user's older macros"])
def test_an_alternative_is_the_caption_unless_one_is_given(tmp_path, parts):
    chapter = """{{ chapter("Mine") }}{% set caption %}<i>r</i> &lt; 1, as in {{ ref("inputs") }}{% endset %}
    {{ figure("one", caption, "stations") }}
    {{ figure("two", "Caption", "stations", alt="a < b", floating=false) }}
    {{ picture("world_map") }}"""
    templates = overridden(tmp_path, CHAPTER, chapter)
    if parts:
        overridden(tmp_path, "parts.html.j2", parts)
    _, outline = Composer(
        Stored(folders.write_folder(tmp_path / "out", folders.results())), templates
    ).compose()
    mine = [request for request in outline.requests if request.module == "residuals"]
    assert [outline.spoken(one.name) for one in mine] == ["r < 1, as in chapter 2", "a < b", "World map"]
    assert not any(request.arguments for request in mine)


def test_appendices_have_letters_and_may_hold_a_chapters_evidence(tmp_path):
    chapter = """<p>See {{ ref("long") }} and {{ ref("rows") }}.</p>
    {{ appendix("First") }}{{ appendix("Long", "long") }}
    {{ section("Rows", claims="m0.*") }}
    {% call(n) table("T", ["A"], [1], "stations", id="rows") %}{{ cells(n) }}{% endcall %}"""
    html = composed(tmp_path, chapter=chapter)
    assert "See appendix C and Table C.1" in words(html)  # the inputs' is the first
    assert "Appendix C Long C.1 Rows" in words(html)
    assert 'class="page" href="#section-C-1"' in html
    assert 'id="chapter-4"' in html and 'id="chapter-5"' in html


@pytest.mark.requirement("DOS-14")
def test_blocks_sent_to_an_appendix_gather_after_the_sign_off(tmp_path):
    chapter = """<p>See {{ ref("residuals-details") }}.</p>
    {% call in_appendix("More") %}{{ section("Early") }}{% endcall %}{{ section("Argument") }}
    {% call in_appendix("More") %}{{ section("Late") }}{% endcall %}"""
    text = words(composed(tmp_path, chapter=chapter).partition("<main>")[2])
    assert "Mine See appendix B . 3.1 Argument" in text
    assert text.index("Sign-off") < text.index("Appendix B More B.1 Early B.2 Late")
