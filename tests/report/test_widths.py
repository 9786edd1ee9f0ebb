from weasyprint import HTML
from weasyprint.layout import preferred

from tropocert.report.widths import remembered_widths

LOOKS = ["", "font-weight: bold", "font-size: 20px", "white-space: nowrap", "letter-spacing: 2px"]
TABLE = "".join(
    f'<table style="width: {width}">'
    + f'<tr><td style="{look}">same words here</td><td>x</td></tr>' * 3
    + "</table>"
    for look in LOOKS
    for width in ("auto", "1px")
)


def cell_widths():
    pages = HTML(string=TABLE).render().pages
    return [box.width for page in pages for box in page._page_box.descendants() if box.element_tag == "td"]


def test_each_text_is_measured_once_a_style_and_the_tables_come_out_the_same(monkeypatch):
    calls, measure = [], preferred.split_first_line
    monkeypatch.setattr(preferred, "split_first_line", lambda *a, **k: calls.append(1) or measure(*a, **k))
    plain, usual = cell_widths(), len(calls)
    with remembered_widths():
        assert cell_widths() == plain and len(set(plain)) > len(LOOKS)
    assert len(calls) - usual < usual / 4
