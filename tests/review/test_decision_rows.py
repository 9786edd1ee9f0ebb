"""Decisions files as users keep them come through a decision and its undo unharmed."""

import io
import os

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.chart import BarChart

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.decoding import decode
from tropocert.formats.tables.names import squeezed
from tropocert.review.decision_rows import as_cell, with_decisions, without_decisions
from tropocert.review.user_file import replace_content
from tropocert.screening.decisions import Decision, parse_decisions
from tropocert.times import from_iso

pytestmark = pytest.mark.requirement("REV-3")
START_S = from_iso("2020-02-01T06:00")
PLAIN = "station,start,end,decision,reason,name,date\nZZ02,2020-01-05,,keep,Föhn,Tester,2021-01-01\n"
FILES = {
    "plain": PLAIN.encode(),
    "no last newline": PLAIN.strip().encode(),
    "semicolons, cp1252, CRLF": PLAIN.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
    "tabs, UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "a mark, and sep=": ("sep=;\n" + PLAIN.replace(",", ";")).encode("utf-8-sig"),
    "bare returns": PLAIN.replace("\n", "\r").encode(),
    "comments": f'# Ours, "agreed\n\n{PLAIN}# the end\n'.encode(),
    "headings": b"Justification,Action,No.,Site,To,From,Decided,By\nCalm,keep,7,ZZ02,,2020-01-05,,\n",
    "a lone date, day first": b"site;date;decision;reason\nZZ02;25.01.2020;keep;Calm\n",
    "a reason of two lines": PLAIN.replace("Föhn", '"Dry\nand calm"').encode(),
    "reviews.csv": b"station,start,end,decision,reason,name,date,episode,matters\n"
    b"ZZ01,2020-02-01,2020-02-01,,,,,1,yes\nZZ02,2020-01-05,2020-01-05,keep,Calm,,,2,no\n",
}


def decision(reason='A jump; "reset", says the log', station="ZZ01"):
    return Decision(station, START_S, START_S + 1, "exclude", reason, "Tester", "2021-02-03")


def document(data):
    return Document("decisions.csv", data)


def workbook(change=lambda sheet: None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes", "=1+1"])
    sheet = book.create_sheet("Ours")
    for line in PLAIN.splitlines():
        sheet.append(line.split(","))
    sheet["A1"].font = openpyxl.styles.Font(bold=True)
    change(sheet)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize("data", FILES.values(), ids=FILES)
def test_a_row_is_added_after_every_byte_that_was_there(data):
    (own,) = parse_decisions(document(data))
    after = with_decisions(document(data), [decision()])
    assert after.startswith(data)
    assert parse_decisions(document(after)) == (own, decision())
    erased = without_decisions(document(after), [decision()], erase=True)
    assert erased.startswith(data) and parse_decisions(document(erased)) == (own,)
    withdrawn = document(without_decisions(document(after), [own], erase=False))
    assert parse_decisions(withdrawn) == (decision(),)
    assert decode(withdrawn).replace("# withdrawn: ", "") == decode(document(after))


def test_the_delimiter_line_ends_and_code_page_are_the_file_s_own():
    after = with_decisions(document(FILES["semicolons, cp1252, CRLF"]), [decision("Böe")])
    assert after.endswith(
        b"ZZ01;2020-02-01 06:00:00;2020-02-01 06:00:00;exclude;B\xf6e;Tester;2021-02-03\r\n"
    )


@pytest.mark.parametrize("reason", ["σ jumps", "äöü"])
def test_a_reason_that_the_code_page_cannot_carry_makes_the_file_unicode(reason):
    after = with_decisions(document(FILES["semicolons, cp1252, CRLF"]), [decision(reason)])
    assert [one.reason for one in parse_decisions(document(after))] == ["Föhn", reason]
    assert "Föhn" in after.decode("utf-8-sig")


@given(st.text(max_size=30).filter(squeezed), st.sampled_from(["plain", "headings", "tabs, UTF-16"]))
def test_any_reason_stays_one_cell_and_no_formula(reason, name):
    new = decision(as_cell(reason))
    assert parse_decisions(document(with_decisions(document(FILES[name]), [new])))[-1] == new
    assert not new.reason.startswith(("=", "+", "-", "@"))


@pytest.mark.parametrize("station", ["#1", "=A1", "<B>X</B>"])
def test_an_odd_station_name_reads_back(station):
    new = decision(station=station)
    assert parse_decisions(document(with_decisions(document(b""), [new]))) == (new,)


def test_a_workbook_keeps_its_other_sheets_and_its_looks():
    before = document(workbook())
    after = document(with_decisions(before, [decision()]))
    assert parse_decisions(after) == (*parse_decisions(before), decision())
    book = openpyxl.load_workbook(io.BytesIO(after.data))
    assert book.worksheets[0]["B1"].value == "=1+1" and book["Ours"]["A1"].font.bold
    for erase in (True, False):
        assert parse_decisions(document(without_decisions(after, [decision()], erase))) == parse_decisions(
            before
        )


def test_a_workbook_that_would_lose_something_is_refused():
    with pytest.raises(InputError, match="charts"):
        with_decisions(document(workbook(lambda sheet: sheet.add_chart(BarChart()))), [decision()])


def test_a_row_that_a_stray_quotation_mark_would_swallow_is_refused():
    with pytest.raises(InputError, match="left as it is"):
        with_decisions(document(f'{PLAIN}ZZ03,2020-01-09,,keep,"Open\n'.encode()), [decision("Plain")])


def test_a_file_is_replaced_only_as_it_was_read_and_keeps_its_link_and_permissions(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_bytes(b"theirs")
    real.chmod(0o640)
    link.symlink_to(real)
    for stale in (b"older", None):
        with pytest.raises(InputError, match="changed elsewhere"):
            replace_content(link, stale, b"ours")
    replace_content(link, b"theirs", b"ours")
    assert link.is_symlink() and real.read_bytes() == b"ours" and real.stat().st_mode & 0o777 == 0o640
    real.chmod(0o440)
    with pytest.raises(InputError, match="read-only"):
        replace_content(link, b"ours", b"more")
    assert sorted(tmp_path.iterdir()) == [link, real]


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "decisions.csv"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space"):
        replace_content(path, b"old", b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"
