import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from weasyprint import HTML

from tropocert.report.floats import floating_figures

STYLE = """<style>@page { size: 100px; margin: 0 } body, figure, p, h2 { margin: 0; font-size: 2px }
figure, p { break-inside: avoid } h2 { height: 5px; break-after: avoid }</style>"""


def laid_out(*chapters):
    """Each page's ids from the top. A block is its id and height: f floats, s stays, h is a heading."""

    def block(name, height):
        tag = {"f": 'figure class="floating"', "s": "figure", "h": "h2"}.get(name[0], "p")
        return f'<{tag} id="{name}" style="height: {height}px"></{tag.split()[0]}>'

    body = "".join(f"<section>{''.join(map(block, one, one.values()))}</section>" for one in chapters)
    with floating_figures():
        pages = HTML(string=f"{STYLE}<main>{body}</main>").render().pages
    return [" ".join(sorted(page.anchors, key=lambda name: page.anchors[name][1])) for page in pages]


@pytest.mark.requirement("DOS-13")
@pytest.mark.parametrize(
    ("chapters", "pages"),
    [
        ([{"a": 50, "f": 60, "b": 40, "c": 30}], ["a b", "f c"]),
        ([{"a": 50, "s": 60, "b": 40}], ["a", "s b"]),
        ([{"a": 85, "f": 60, "b": 10}], ["a", "f b"]),
        ([{"a": 50, "f1": 60, "f2": 10, "b": 40}], ["a b", "f1 f2"]),
        ([{"a": 50, "f1": 60, "f2": 10, "f3": 10, "h": 5, "b": 10}], ["a", "f1 f2 f3 h b"]),
        ([{"a": 75, "f": 60, "h": 5, "b": 10}], ["a", "f h b"]),
        ([{"a": 50, "h": 5, "f": 60, "b": 40}], ["a h b", "f"]),
        ([{"a": 50, "h1": 5, "f": 60, "h2": 5, "b": 20}], ["a", "h1 f h2 b"]),
        ([{"a": 50, "f": 60}, {"h": 5, "b": 40, "c": 30}], ["a h b", "f c"]),
        ([{"a": 50, "f": 60, "b": 25}, {"h": 5, "c": 10}], ["a b", "f h c"]),
        ([{"a": 50, "f": 60}, {"h": 5, "b": 10}, {"c": 10}], ["a h b", "f c"]),
    ],
)
def test_text_fills_the_room_that_a_figure_leaves(chapters, pages):
    assert laid_out(*chapters) == pages


@settings(max_examples=25)
@given(
    st.lists(
        st.lists(st.tuples(st.sampled_from("ffpph"), st.integers(5, 70)), min_size=1, max_size=8),
        min_size=1,
        max_size=3,
    )
)
def test_nothing_is_lost_and_figures_and_text_each_keep_their_order(drawn):
    chapters = [{f"{kind}{i}-{j}": size for j, (kind, size) in enumerate(one)} for i, one in enumerate(drawn)]
    written, placed = [name for one in chapters for name in one], " ".join(laid_out(*chapters)).split()
    assert sorted(placed, key=lambda name: name[0] == "f") == sorted(written, key=lambda name: name[0] == "f")
