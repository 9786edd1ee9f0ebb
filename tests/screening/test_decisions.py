import csv
import datetime
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.screening.decisions import Decision, parse_decisions
from tropocert.screening.stub import decisions_stub
from tropocert.times import from_iso, iso

HEADER = "station,start,end,decision,reason,name,date\n"
ROW = "ABCD,2020-03-04,2020-03-05,exclude,Radôme changed,QA,2024-06-28\n"
CLEAN = HEADER + ROW
EXPECTED = Decision(
    "ABCD", from_iso("2020-03-04"), from_iso("2020-03-06"), "exclude", "Radôme changed", "QA", "2024-06-28"
)


def parse(data):
    return parse_decisions(Document("decisions.csv", data.encode() if isinstance(data, str) else data))


def dated(start, end, date):
    return f'{HEADER}ABCD,"{start}","{end}",exclude,Radôme changed,QA,"{date}"\n'


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the review"])
    sheet = book.create_sheet("Decisions")
    sheet.append(HEADER.strip().title().split(","))
    days = [datetime.datetime(2020, 3, day) for day in (4, 5)]
    sheet.append(["ABCD", *days, "Exclude", "Radôme changed", "QA", datetime.date(2024, 6, 28)])
    book.save(file)
    return file.getvalue()


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252, CRLF": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "letter case": HEADER.upper() + ROW.replace("ABCD", "abcd").replace("exclude", "EXCLUDED"),
    "title, comment, empty rows": f"Our decisions,,\n\n{HEADER},,,,,,\n# a remark, with a comma\n{ROW}\n",
    "spaces, no last newline": CLEAN.replace(",", " , ").strip(),
    "other headings and order": "By,Date,Site,From (UTC),To (UTC),Ticket,Action,Reason\n"
    "QA,2024-06-28,ABCD,2020-03-04,2020-03-05,17,exclude,Radôme changed\n",
    "headings in words": "Station ID,Start Date,End date (UTC),Decision,Reason,Reviewer,Review date\n" + ROW,
    "pasted under a stub": decisions_stub([]) + CLEAN,
    "day first": dated("04.03.2020", "05.03.2020", "28.06.2024"),
    "month first": dated("3/4/2020", "3/5/2020", "6/28/2024"),
    "month names": dated("4 Mar 2020", "March 5, 2020", "28-Jun-2024"),
    "day of year": dated("2020-064", "2020/065", "20240628"),
    "UTC offset": dated("2020-03-04T02:00+02:00", "2020-03-05 23:59:59Z", "2024-06-28"),
    "xlsx": workbook(),
}


@pytest.mark.requirement("SCR-8")
@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(way):
    assert parse(SAVED[way]) == (EXPECTED,)


@pytest.mark.parametrize(
    "text", ["", "\n", "# none, yet\n", HEADER, HEADER + "ABCD,2020-03-04,,review,Ask the operator,,\n"]
)
def test_a_file_may_decide_nothing(text):
    assert parse(text) == ()


def test_a_lone_date_is_the_day_that_is_judged():
    (decision,) = parse("station,date,decision,reason\nABCD,2020-03-04,keep,Storm\n")
    assert (decision.span, decision.date) == ("2020-03-04", "")


@pytest.mark.parametrize(
    ("start", "end", "span", "seconds"),
    [
        ("2020-03-04", "", "2020-03-04", 86_400),
        ("2020-03-04", "2020-03-04 06:00", "2020-03-04 00:00 to 2020-03-04 06:00", 21_601),
        ("2020-03-04 06:00", "", "2020-03-04 06:00", 1),
    ],
)
def test_a_span_includes_both_ends(start, end, span, seconds):
    (decision,) = parse(dated(start, end, "2024-06-28"))
    assert (decision.span, decision.end_s - decision.start_s) == (span, seconds)


@pytest.mark.requirement("SCR-7")
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CLEAN.replace("Radôme changed", " "), 2, "has no reason"),
        (CLEAN.replace("Radôme changed", "-"), 2, "has no reason"),
        (CLEAN.replace("ABCD", ""), 2, "has no station"),
        (CLEAN.replace("exclude", "exlude"), 2, "'exlude' is not a decision"),
        (CLEAN.replace("exclude", ""), 2, "a reason but no decision"),
        (CLEAN.replace("Radôme ", "Radôme, "), 2, "8 cells"),
        (CLEAN.replace("reason", "remark"), 1, "no column 'reason'"),
        (CLEAN.replace("end", "from"), 1, "more than one column 'start'"),
        (CLEAN.replace("end", "up to and including"), 2, "no column 'end'"),
        (CLEAN.replace("start", "start (local)"), 1, "not in UTC"),
        (CLEAN.replace("end", "end (UTC+2)"), 1, "not in UTC"),
        (CLEAN.replace("Radôme", "Антенна").encode("cp1251"), 2, "code page"),
        (ROW, None, "no header"),
        (ROW + CLEAN, 1, "above the header"),
        (dated("3/4/2020", "", "6/7/2024"), 2, "may be 2020-03-04 or 2020-04-03"),
        (dated("13/4/2020", "", "6/28/2024"), 2, "date"),
        (dated("2021-02-29", "", "2024-06-28"), 2, "2021-02-29"),
        (dated("2020-03-04 06:00 CST", "", "2024-06-28"), 2, "time zone CST"),
        (dated("2020-03-05", "2020-03-04", "2024-06-28"), 2, "ends before it starts"),
        (dated("2020-03-04 06:00", "2020-03-05", "2024-06-28"), 2, "the end has none"),
        (CLEAN + "ABCD,2020-03-05,,keep,Storm,QA,2024-06-28\n", 2, "that line 3 keeps"),
    ],
)
def test_a_bad_row_is_refused_with_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse(text)
    assert (caught.value.file, caught.value.line) == ("decisions.csv", line)
    assert caught.value.cure


def test_the_stub_lists_the_open_reviews_and_holds_no_formula():
    spans = [
        ("2020-03-04T00:00:00Z", "2020-03-04T23:59:59Z"),
        ("2020-03-05T02:00:00Z", "2020-03-05T23:59:59Z"),
    ]
    episode = {"spans": [{"station": "ABCD", "start": start, "end": end} for start, end in spans]}
    episode |= {"matters": True, "residual_m": -0.3, "effect": "None.", "reason": '=1+1, "quoted"; More.'}
    stub = decisions_stub([episode | {"verdict": verdict} for verdict in ("kept", "review", "excluded")])
    whole, _ = csv.DictReader(io.StringIO(stub))
    assert (whole["station"], whole["start"], whole["evidence"]) == (
        "ABCD",
        "2020-03-04",
        '\'=1+1, "quoted"; More.',
    )
    assert parse(stub) == ()
    decided = parse(stub.replace(",,,,,", ",keep,Seen,,,"))
    assert [(iso(one.start_s), iso(one.end_s - 1)) for one in decided] == spans


@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text('0129-/:,;"\n\t#Tz+ é²', max_size=8))
def test_a_damaged_file_gives_decisions_or_our_own_error(at, removed, inserted):
    try:
        decisions = parse(CLEAN[:at] + inserted + CLEAN[at + removed :])
    except InputError as error:
        assert error.file == "decisions.csv"
    else:
        assert all(one.reason and one.span and one.start_s < one.end_s for one in decisions)
