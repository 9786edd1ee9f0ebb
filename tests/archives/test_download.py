import base64
import dataclasses
import gzip
import hashlib
import io
import json
import os
import random
import threading
import time
import zipfile
from datetime import date, datetime

import httpx
import pytest

from tests.archives.servers import HTML, PAGE, serving
from tropocert import api
from tropocert.archives import store
from tropocert.archives.catalogue import ARCHIVES, archive_of
from tropocert.archives.web import login_for
from tropocert.errors import InputError

DATA = gzip.compress(random.Random(1).randbytes(4000).hex().encode(), mtime=0)
FIRST = "igs/POTS/pots0010.20zpd.gz"


def stock(server, days):
    server.files.update({f"/2020/{day:03}/pots{day:03}0.20zpd.gz": DATA for day in days})


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def fetch(out):
    def fetch(server, archive="igs", stations="POTS", start="2020-01-01", end="2020-01-01", **options):
        urls = {archive: server.url}
        result = api.fetch(
            archive, stations=stations, start=start, end=end, out=out, base_urls=urls, **options
        )
        return {**result["archives"][archive], "ok": result["ok"]}

    return fetch


def logged(out):
    return [json.loads(line) for line in (out / "downloads.jsonl").read_text().splitlines()]


def stored(out):
    return sorted(path.relative_to(out).as_posix() for path in out.glob("*/**/*") if path.is_file())


@pytest.mark.requirement("FET-1")
@pytest.mark.parametrize(
    ("archive", "stations", "paths"),
    [
        ("igs", "pots", ["/2020/366/pots3660.20zpd.gz"]),
        ("igs", "POTS,POTS00DEU", ["/2020/366/IGS0OPSFIN_20203660000_01D_05M_POTS00DEU_TRO.TRO.gz"]),
        ("jpl", "POTS00DEU", ["/2020/366/JPS2_SES_FIN_20203660000_30H_05M_POTS_TRO.TRO.gz"]),
        ("ngl", "POTS", ["/POTS/POTS.2020.trop.zip"]),
        ("isd-lite", "103790-99999", ["/isd-history.txt", "/isd-lite/2020/103790-99999-2020.gz"]),
        ("isd-lite", "103790-99999", ["/isd-history.csv", "/isd-lite/data/2020/103790-99999-2020.gz"]),
        (
            "ghcnh",
            "GMI0000EDDB",
            ["/access/by-year/2020/psv/GHCNh_GMI0000EDDB_2020.psv", "/doc/ghcnh-station-list.txt"],
        ),
        (
            "vmf3",
            "POTS",
            ["/station_coord_files/gnss.ell", "/trop_products/GNSS/VMF3/VMF3_OP/daily/2020/2020366.vmf3_g"],
        ),
        ("storms", "", ["/ibtracs.since1980.list.v04r01.csv"]),
        ("igs-stations", "", ["/IGSNetwork.csv"]),
        ("ngl-stations", "", ["/llh.out"]),
        ("igra", "GMM00010393", ["/GMM00010393-data.txt.zip"]),
        ("almanac", "", ["/current_yuma.alm"]),
        ("grids", "", ["/gpt2_1w.grd", "/gpt3_1.grd", "/vmf3_ht.m"]),
    ],
)
def test_each_archive_is_asked_for_its_own_names(web, fetch, out, archive, stations, paths):
    contents = {".gz": DATA, "zip": zipped(day=DATA)}
    web.files.update({path: contents.get(path[-3:], b"text") for path in paths})
    result = fetch(web, archive, stations, "2020-12-31", "2020-12-31")
    assert (result["ok"], result["downloaded"], result["missing"]) == (True, len(paths), 0)
    assert sorted(entry["url"] for entry in logged(out)) == [web.url + path for path in paths]
    assert sorted(entry["file"] for entry in logged(out)) == stored(out)
    for entry in logged(out):
        data = (out / entry["file"]).read_bytes()
        assert entry["file"].startswith(f"{archive}/")
        assert archive_of(f"data/{entry['file']}") is ARCHIVES[archive]
        assert entry["transport"] == "http"
        assert data == web.files[entry["url"].removeprefix(web.url)]
        assert entry["sha256"] == hashlib.sha256(data).hexdigest()


@pytest.mark.requirement("FET-1")
@pytest.mark.parametrize("scheme", ["web", "ftp"])
def test_a_four_character_code_finds_both_igs_names_across_the_change(request, fetch, out, scheme):
    server = request.getfixturevalue(scheme)
    long = "/2022/{0}/IGS0OPSFIN_2022{0}0000_01D_05M_POTS00DEU_TRO.TRO.gz"
    paths = ["/2022/329/pots3290.22zpd.gz", long.format(330), "/2022/331/pots3310.22zpd.gz", long.format(332)]
    server.files.update(dict.fromkeys([*paths, long.format(333).replace("POTS", "ALGO")], DATA))
    result = fetch(server, start="2022-11-25", end="2022-11-29")
    assert (result["downloaded"], result["gaps"]) == (4, {"POTS": [["2022-11-29", "2022-11-29"]]})
    assert sorted(entry["url"] for entry in logged(out)) == [server.url + path for path in paths]
    server.seen.clear()
    assert fetch(server, start="2022-11-25", end="2022-11-28")["present"] == 4
    assert server.seen == []


@pytest.mark.requirement("FET-8")
@pytest.mark.parametrize("scheme", ["web", "ftp"])
def test_all_stations_are_those_that_each_day_s_folder_holds(request, fetch, out, scheme):
    server = request.getfixturevalue(scheme)
    data = ["/2022/329/pots3290.22zpd.gz", "/2022/329/algo3290.22zpd.gz", "/2022/331/zimm3310.22zpd.gz"]
    data.append("/2022/331/IGS0OPSFIN_20223310000_01D_05M_POTS00DEU_TRO.TRO.gz")
    others = ["/2022/329/MD5SUMS", "/2022/329/pots3280.22zpd.gz", "/2022/331/pots3310.22zpd.gz"]
    server.files.update(dict.fromkeys(data + others, DATA))
    result = fetch(server, stations="all", start="2022-11-25", end="2022-11-27")
    assert (result["ok"], result["gaps"]) == (True, {"ALL": [["2022-11-26", "2022-11-26"]]})
    assert sorted(entry["url"] for entry in logged(out)) == sorted(server.url + path for path in data)
    assert {name.split("/")[1] for name in stored(out)} == {"ALGO", "POTS", "ZIMM"}
    assert fetch(server, stations="all", start="2022-11-25", end="2022-11-27")["present"] == 4
    assert fetch(server, start="2022-11-27", end="2022-11-27")["present"] == 1


@pytest.mark.requirement("FET-8")
def test_a_day_that_cannot_be_listed_is_a_failure_and_not_a_gap(web, fetch):
    stock(web, [1, 2, 5])
    gaps = [["2020-01-03", "2020-01-04"], ["2020-01-06", "2020-01-06"]]
    assert fetch(web, stations="all", start="2020-01-03", end="2020-01-06")["gaps"] == {"ALL": gaps}
    web.script = lambda request: request.path == "/2020/002/" and request.answer(500)
    result = fetch(web, stations="all", end="2020-01-02")
    assert (result["ok"], result["downloaded"], result["failed"], result["gaps"]) == (False, 1, 1, {})


@pytest.mark.requirement("FET-2")
def test_a_station_list_alone_is_no_success_and_late_dates_point_to_the_successor(web, fetch):
    web.files["/isd-history.csv"] = b"text"
    result = fetch(web, "isd-lite", "103790-99999", "2025-09-01", "2025-09-02")
    assert (result["ok"], result["downloaded"], result["data_files"]) == (False, 1, 0)
    assert "Fetch ghcnh" in result["notes"][0]
    assert not fetch(web, "isd-lite", "103790-99999")["notes"]


@pytest.mark.requirement("FET-5")
@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
@pytest.mark.parametrize("page", ["/index.html?secret", "/explorer/"])
def test_a_redirect_to_an_index_is_a_move_and_no_login(web, fetch, out, host, page):
    with serving("http", host) as other:
        other.script = lambda request: request.answer(200, b"<html><title>Bucket</title></html>", HTML)
        web.script = lambda request: request.answer(301, headers={"Location": other.url + page})
        cause = fetch(web)["failures"][0]["cause"]
    assert "has probably moved" in cause and "--base-url" in cause
    assert not any(word in cause for word in ("netrc", "login", "secret"))
    assert stored(out) == []


@pytest.mark.requirement("FET-9")
def test_an_ftp_server_that_allows_two_connections_gives_every_file(ftp, fetch):
    stock(ftp, range(1, 31))
    ftp.most_open, ftp.script = 2, lambda verb: verb == "RETR" and time.sleep(0.02)
    result = fetch(ftp, end="2020-01-30", connections=8, retries=1)
    assert (result["ok"], result["downloaded"]) == (True, 30)
    assert ftp.turned_away > 0


@pytest.mark.requirement("FET-9")
def test_a_web_server_that_allows_one_request_at_a_time_gives_every_file(web, fetch):
    stock(web, range(1, 21))
    busy = threading.Lock()

    def one_at_a_time(request):
        if not busy.acquire(blocking=False):
            return request.answer(429)
        time.sleep(0.02)
        return busy.release()

    web.script = one_at_a_time
    assert fetch(web, end="2020-01-20", connections=8, retries=1)["downloaded"] == 20
    assert len(web.seen) > 20


@pytest.fixture
def jpl(web, out, monkeypatch):
    """Fetches two days from JPL's own addresses, which are made to be the stand-in's."""
    for day in (1, 2):
        web.files[f"/2020/00{day}/JPS2_SES_FIN_202000{day}0000_30H_05M_POTS_TRO.TRO.gz"] = DATA

    def fetch(first_url, **options):
        assert ARCHIVES["jpl"].url.startswith("https://")
        moved = dataclasses.replace(ARCHIVES["jpl"], url=first_url, plain_url=web.url)
        monkeypatch.setitem(ARCHIVES, "jpl", moved)
        dates = {"start": "2020-01-01", "end": "2020-01-02"}
        return api.fetch("jpl", stations="POTS", out=out, **dates, **options)["archives"]["jpl"]

    return fetch


@pytest.mark.requirement("FET-10")
def test_jpl_is_asked_over_https_first(web, jpl, out, tmp_path, monkeypatch):
    with serving("https", folder=tmp_path) as secure:
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "server.pem"))
        secure.files.update(web.files)
        assert jpl(secure.url)["notes"] == []
        assert ([entry["transport"] for entry in logged(out)], web.seen) == (["https"] * 2, [])
        (out / "downloads.jsonl").unlink()
        secure.script = lambda request: request.answer(302, headers={"Location": web.url + request.path})
        monkeypatch.setitem(ARCHIVES, "jpl", dataclasses.replace(ARCHIVES["jpl"], plain_url=None))
        jpl(secure.url)
    assert [entry["transport"] for entry in logged(out)] == ["http"] * 2


@pytest.mark.requirement("FET-10")
def test_jpl_falls_back_to_plain_http_and_says_so_but_a_mirror_never_does(web, jpl, out, tmp_path):
    with serving("https", folder=tmp_path) as untrusted:
        assert jpl(untrusted.url, base_urls={"jpl": untrusted.url}, retries=0)["failed"] == 2
        assert web.seen == []
        result = jpl(untrusted.url)
    assert (result["downloaded"], result["url"]) == (2, web.url)
    assert "Plain HTTP was used" in result["notes"][0]
    assert all(entry["url"].startswith(web.url) and entry["transport"] == "http" for entry in logged(out))


def test_a_server_that_lists_no_folder_asks_for_long_names(web, fetch):
    web.script = lambda request: request.path.endswith("/") and request.answer(403)
    assert "nine characters" in fetch(web, start="2023-01-01", end="2023-01-01")["failures"][0]["cause"]


@pytest.mark.requirement("FET-2")
def test_missing_days_are_reported_as_spans_and_asked_for_again(web, fetch):
    stock(web, [1, 5, 7])
    result = fetch(web, end="2020-01-07")
    assert (result["ok"], result["downloaded"], result["missing"]) == (True, 3, 4)
    assert result["gaps"] == {"POTS": [["2020-01-02", "2020-01-04"], ["2020-01-06", "2020-01-06"]]}
    stock(web, [6])
    web.seen.clear()
    result = fetch(web, end="2020-01-07")
    assert (result["present"], result["downloaded"], len(web.seen)) == (3, 1, 4)


@pytest.mark.requirement("FET-3")
def test_a_cut_transfer_leaves_a_part_and_the_next_run_completes_it(web, fetch, out):
    stock(web, [1])
    web.script = lambda request: request.answer(200, DATA, cut_at=1500)
    assert not fetch(web, retries=0)["ok"]
    assert stored(out) == [f"{FIRST}.part"]
    web.script = lambda request: None
    assert fetch(web, retries=0)["ok"]
    assert web.seen[-1][1]["Range"] == "bytes=1500-"
    assert (stored(out), (out / FIRST).read_bytes()) == ([FIRST], DATA)


@pytest.mark.requirement("FET-3")
@pytest.mark.parametrize("scheme", ["web", "ftp"])
@pytest.mark.parametrize(
    "part", [DATA[:900], DATA, DATA + b"more", gzip.compress(b"an older file" * 99)[:30]], ids=len
)
def test_any_part_left_behind_ends_as_the_right_file(request, fetch, out, scheme, part):
    stock(server := request.getfixturevalue(scheme), [1])
    (out / FIRST).parent.mkdir(parents=True)
    (out / f"{FIRST}.part").write_bytes(part)
    assert fetch(server)["ok"]
    assert (stored(out), (out / FIRST).read_bytes()) == ([FIRST], DATA)


def test_a_server_that_ignores_ranges_or_labels_gzip_as_an_encoding(web, fetch, out):
    (out / FIRST).parent.mkdir(parents=True)
    (out / f"{FIRST}.part").write_bytes(DATA[:900])
    web.script = lambda request: request.answer(200, DATA, {"Content-Encoding": "gzip"})
    assert fetch(web, retries=0)["ok"]
    assert (out / FIRST).read_bytes() == DATA


def test_a_file_without_a_checksum_is_never_pieced_together(web, fetch, out):
    web.files["/current_yuma.alm"] = b"this week's almanac"
    (out / "almanac").mkdir(parents=True)
    (out / "almanac/current_yuma.alm.part").write_bytes(b"last")
    fetch(web, "almanac", "")
    assert (out / "almanac/current_yuma.alm").read_bytes() == b"this week's almanac"


@pytest.mark.requirement("FET-3")
def test_an_altered_file_is_fetched_again_and_a_torn_log_line_is_passed_over(web, fetch, out):
    stock(web, [1, 2])
    fetch(web)
    (out / FIRST).write_bytes(DATA[:-1])
    with (out / "downloads.jsonl").open("a") as log:
        log.write('{"file": "igs/PO')
    assert fetch(web, end="2020-01-02")["downloaded"] == 2
    assert (out / FIRST).read_bytes() == DATA
    assert fetch(web, end="2020-01-02")["present"] == 2


@pytest.mark.parametrize(("copied", "fetched_again"), [(datetime(2020, 9, 1), 1), (datetime(2021, 9, 1), 0)])
def test_a_yearly_file_copied_before_its_year_was_over_is_fetched_again(
    web, fetch, out, copied, fetched_again
):
    web.files["/POTS/POTS.2020.trop.zip"] = zipped(one=DATA)
    fetch(web, "ngl")
    os.utime(out / "ngl/POTS/POTS.2020.trop.zip", (copied.timestamp(),) * 2)
    web.files["/POTS/POTS.2020.trop.zip"] = zipped(one=DATA, two=DATA)
    assert fetch(web, "ngl")["downloaded"] == fetched_again
    assert fetch(web, "ngl")["present"] == 1


def test_an_archive_with_one_empty_member_is_still_kept(web, fetch):
    web.files["/POTS/POTS.2020.trop.zip"] = zipped(one=DATA, two=b"", three=DATA[:99])
    assert fetch(web, "ngl")["ok"]


@pytest.mark.requirement("FET-4")
def test_passing_failures_are_retried_as_often_as_asked(web, fetch):
    stock(web, [1])
    web.script = lambda request: len(web.seen) <= 5 and request.answer(503)
    assert fetch(web, retries=2)["failures"] == [
        {"what": "POTS 2020-01-01", "cause": "the server answers 503 Service Unavailable"}
    ]
    assert len(web.seen) == 3
    assert fetch(web, retries=2)["ok"]


@pytest.mark.requirement("FET-4")
def test_retry_after_is_obeyed_and_a_long_one_ends_the_run(web, fetch):
    stock(web, [1, 2, 3])
    web.script = lambda request: len(web.seen) == 1 and request.answer(429, headers={"Retry-After": 1})
    began = time.monotonic()
    assert fetch(web)["ok"]
    assert time.monotonic() - began >= 1
    web.script = lambda request: request.answer(429, headers={"Retry-After": 3600})
    result = fetch(web, end="2020-01-03")
    assert (result["failed"], result["not_tried"]) == (1, 1)
    assert "60 minutes" in result["failures"][0]["cause"]


@pytest.mark.requirement("FET-4")
def test_downloads_run_side_by_side_up_to_the_limit(web, fetch):
    stock(web, range(1, 14))
    together, ports = threading.Barrier(3, timeout=20), set()

    def meet(request):
        ports.add(request.client_address[1])
        if len(web.seen) > 1:
            together.wait()

    web.script = meet
    assert fetch(web, end="2020-01-13", connections=3, retries=0)["downloaded"] == 13
    assert len(ports) == 3
    assert web.seen[0][1]["User-Agent"].startswith("tropocert/")


def test_missing_days_do_not_cost_a_connection_each(web, fetch):
    ports = set()
    web.script = lambda request: ports.add(request.client_address[1])
    assert fetch(web, end="2020-01-20", connections=1)["missing"] == 20
    assert len(ports) == 1


@pytest.mark.requirement("FET-4")
def test_a_dead_server_is_given_up_on_but_one_bad_file_is_not_fatal(web, fetch):
    web.script = lambda request: request.answer(500)
    result = fetch(web, end="2020-12-31", retries=1)
    assert (result["failed"], result["not_tried"], len(web.seen)) == (8, 358, 16)
    stock(web, range(1, 31))
    web.script = lambda request: "/004/" in request.path and request.answer(403)
    result = fetch(web, end="2020-01-30")
    assert (result["ok"], result["failed"], result["downloaded"]) == (False, 1, 29)


@pytest.mark.requirement("FET-5")
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (PAGE, "web page"),
        (b"\xef\xbb\xbf\n <HTML>", "web page"),
        (gzip.compress(PAGE), "web page"),
        (b"", "empty"),
        (gzip.compress(b""), "empty"),
        (b"Not found", "not .gz data"),
        (DATA[:-9], "damaged or cut short"),
    ],
    ids=range(7),
)
def test_what_is_not_data_is_never_stored(web, fetch, out, body, cause):
    web.script = lambda request: request.answer(200, body)
    result = fetch(web)
    assert cause in result["failures"][0]["cause"]
    assert (result["ok"], stored(out)) == (False, [])


def test_an_oversized_file_is_cut_off(web, fetch, out, monkeypatch):
    monkeypatch.setattr(store, "_MOST_BYTES", 1000)
    stock(web, [1])
    assert "larger than" in fetch(web)["failures"][0]["cause"]
    assert stored(out) == []


@pytest.fixture
def earthdata(web):
    """A second host that checks the password and sends the client back with a ticket, for a cookie."""

    def archive(request):
        path, _, ticket = request.path.partition("?")
        if ticket:
            return request.answer(302, headers={"Location": path, "Set-Cookie": "session=1; Path=/"})
        return "Cookie" not in request.headers and request.answer(302, headers={"Location": login.url + path})

    def check(request):
        if request.headers["Authorization"] == "Basic " + base64.b64encode(b"user:right").decode():
            return request.answer(302, headers={"Location": f"{web.url}{request.path}?ticket"})
        return request.answer(login.refusal, PAGE, HTML)

    with serving("http", "localhost") as login:
        web.script, login.script, login.refusal = archive, check, 401
        stock(web, range(1, 11))
        yield login


@pytest.mark.requirement("FET-6")
def test_the_password_goes_to_its_own_host_once_and_nowhere_else(web, earthdata, fetch, out, logins):
    logins.write_text("machine localhost login user password right\ndefault login any password thing\n")
    assert fetch(web, end="2020-01-10")["downloaded"] == 10
    assert len(earthdata.seen) == 1
    assert not any("Authorization" in headers for _, headers in web.seen)
    assert all(entry["url"].endswith("zpd.gz") for entry in logged(out))


@pytest.mark.requirement("FET-6")
def test_a_redirect_does_not_carry_the_password_along(web, fetch, logins):
    logins.write_text("machine 127.0.0.1 login user password right\n")
    with serving("http", "localhost") as other:
        stock(other, [1])
        web.script = lambda request: request.answer(302, headers={"Location": other.url + request.path})
        assert fetch(web)["ok"]
    assert "Authorization" in web.seen[0][1]
    assert "Authorization" not in other.seen[0][1]


@pytest.mark.requirement("FET-6")
def test_no_password_is_chosen_for_plain_http_or_a_like_named_host():
    logins = {"login.example": ("user", "word")}
    assert login_for(httpx.URL("https://LOGIN.example/a"), logins) == ("user", "word")
    for url in ("http://login.example/", "https://login.example.test/", "https://a.login.example/"):
        assert login_for(httpx.URL(url), logins) is None


@pytest.mark.requirement("FET-5")
@pytest.mark.parametrize("refusal", [200, 401])
@pytest.mark.parametrize(
    ("entry", "advice"),
    [("", "machine localhost login USER"), ("machine localhost login user password wrong", "did not accept")],
)
def test_a_refused_login_is_tried_once(web, earthdata, fetch, out, logins, refusal, entry, advice):
    logins.write_text(entry)
    earthdata.refusal = refusal
    result = fetch(web, end="2020-01-10")
    assert advice in result["failures"][0]["cause"]
    assert (len(earthdata.seen), result["not_tried"], stored(out)) == (1, 9, [])


def test_a_broken_netrc_is_named_without_quoting_it(web, fetch, logins):
    logins.write_text("machine localhost login user password two secretwords")
    with pytest.raises(InputError, match="netrc: cannot make out") as caught:
        fetch(web)
    assert "secretwords" not in str(caught.value)


def test_a_redirect_loop_ends(web, fetch):
    web.script = lambda request: request.answer(302, headers={"Location": request.path})
    assert "without end" in fetch(web)["failures"][0]["cause"]


@pytest.mark.requirement("FET-6")
def test_ftp_is_anonymous_keeps_its_connection_and_retries(ftp, fetch, logins):
    logins.write_text("machine 127.0.0.1 login user password right\n")
    stock(ftp, [1, 2, 4])
    ftp.script = lambda verb: len(ftp.seen) == 1 and "421 too many users"
    result = fetch(ftp, end="2020-01-04", connections=1)
    assert (result["ok"], result["downloaded"], result["missing"]) == (True, 3, 1)
    assert [argument for verb, argument in ftp.seen if verb == "USER"] == ["anonymous"] * 2
    ftp.script = lambda verb: verb == "USER" and "530 no"
    assert "no anonymous login" in fetch(ftp, end="2020-01-04")["failures"][0]["cause"]


def test_a_folder_that_cannot_be_written_stops_the_run(web, fetch, out):
    stock(web, range(1, 31))
    out.mkdir()
    (out / "igs").touch()
    with pytest.raises(InputError, match="cannot write"):
        fetch(web, end="2020-01-30")
    assert len(web.seen) <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stations": ""}, "Give --stations"),
        ({"stations": "POTS,../x"}, "'../X' is not a station's name"),
        ({"archive": "ngl", "stations": "all"}, "Give --stations"),
        ({"start": None}, "Give --start and --end"),
        ({"start": "01/02/2020"}, "is not a date"),
        ({"start": "2021", "end": date(2020, 1, 1)}, "before the start"),
        ({"start": "2999", "end": "2999"}, "no archive holds 2999-01-01"),
        ({"archive": "isd"}, "no archive called 'isd'"),
        ({"connections": 50}, "from 1 to 8"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_done(web, fetch, out, options, message):
    with pytest.raises(InputError, match=message):
        fetch(web, **options)
    assert (web.seen, out.exists()) == ([], False)


def test_an_address_may_hold_no_password(web, fetch):
    plain = web.url
    web.url = plain.replace("//", "//user:secretword@")
    with pytest.raises(InputError, match="netrc") as caught:
        fetch(web)
    assert "secretword" not in str(caught.value)
    web.url = plain.removeprefix("http://")
    with pytest.raises(InputError, match="is not an address"):
        fetch(web)
