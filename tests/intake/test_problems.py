"""One try names every problem, and its steps are followed here to the letter."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.studies import simulated_station, tropocert
from tropocert import api
from tropocert.errors import InputError

POSITIONS = {"AAAA": "40,10,100", "BBBB": "41,10,100", "CCCC": "42,10,100"}
#: Of the two real stations, from their networks' lists.
POSITIONS |= {"P014": "31.97289,-111.09860,1067.96", "AACR": "9.93885,-84.11792,1123.95"}


def table(path, code, header=False, days=3, start="2020-01-01", add_m=0.0):
    *_, time_s, ztd_m = simulated_station(float(POSITIONS[code][:2]), days=days, start=start)
    times = np.datetime_as_string(time_s.astype("M8[s]"))
    rows = [f"{time},1013.2,{ztd + add_m:.4f}\n" for time, ztd in zip(times, ztd_m, strict=True)]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("time,remark,ztd_m\n" * header + "".join(rows))


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def failure(*given):
    with pytest.raises(InputError) as caught:
        api.residuals(list(given), jobs=1)
    return str(caught.value)


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def filled(text):
    return re.sub(r"(?m)^(\w{4}),,,$", lambda match: f"{match[1]},{POSITIONS[match[1]]}", text)


def follow(report, given):
    """Does what each step says, and nothing else. Returns what the command is then to be given."""
    for step in re.split(r"(?m)^  \d+\. ", report.partition("To mend this:\n")[2].partition("\n\n")[0])[1:]:
        words, *lines = [line.strip() for line in step.strip().splitlines()]
        text = "\n".join([*lines, ""])
        if match := re.match(r"Put \[brackets\] around the value of `(\w+)`.* in (.*?)[,:]", words):
            line = re.search(rf"{match[1]} = (.*)", Path(match[2]).read_text())
            edit(match[2], line[1], f"[{line[1]}]")
        if match := re.match(r"Change (\S+) to (\S+), and add at the end of (.*?)[,:]", words):
            edit(match[3], match[1], match[2])
        if "Write one" in words:
            _, _, *data, _, out = shlex.split(text)
            api.init(data, out=out, jobs=1)
        elif match := re.search(r"remove the # before `(.*)` in (.*)\.$", words):
            edit(match[2], f"# {match[1]}", match[1])
        elif match := re.match(r"Fill in the positions in (.*?),", words):
            Path(match[1]).write_text(filled(Path(match[1]).read_text()))
        elif match := re.search(r"Save it as (.*?)(, and name it.*)?:", words):
            Path(match[1]).write_text(filled(text))
            given = [*given, match[1]] if match[2] else given
        elif match := re.match(r"Give (.*) these rows", words):
            Path(match[1]).write_text(Path(match[1]).read_text() + filled(text))
        elif match := re.search(r"at the end of (.*?)[,:]", words):
            Path(match[1]).write_text(Path(match[1]).read_text() + text)
        elif match := re.search(r"right after `(.*)` in (.*?)[,:]", words):
            edit(match[2], match[1], match[1] + text)
        elif match := re.search(r"with paths = (.*) in (.*), change those paths to", words):
            edit(match[2], match[1], text.strip())
        elif match := re.search(r"add to the `\w+` with (paths = .*) in (.*):", words):
            edit(match[2], match[1], f"{match[1]}\n{text}")
        elif match := re.match(r"Then give (.*) in place", words):
            given = [match[1]]
        else:
            assert re.match("Then run the same|The study does not read the station list", words), step
    return given


def stations_after_one_try(*given):
    return sorted(api.residuals(follow(failure(*given), list(given)), jobs=1)["stations"])


@pytest.mark.requirement("STA-1")
def test_a_suominet_file_and_a_headerless_sirgas_table_need_one_failed_try(shared):
    Path("my data").mkdir()
    for name in ("suominet/P014dy_2015.plt", "sirgas-2012/AACR_12.csv"):
        shutil.copy(shared / "data/ztd" / name, "my data")
    done = tropocert("run", "my data", "--jobs", 1)
    assert done.returncode == 2 and "2012-01-01 02:00:00 | " in done.stderr
    assert "columns = { time = 1, ztd = 5" in done.stderr
    assert sorted(api.residuals(follow(done.stderr, ["my data"]), jobs=1)["stations"]) == ["AACR", "P014"]


@pytest.mark.requirement("STA-1")
@pytest.mark.parametrize("headerless", [False, True])
@pytest.mark.parametrize("given", [["raw"], ["raw/AAAA_20.csv", "raw/BBBB_20.csv"]], ids=["folder", "files"])
def test_the_steps_for_bare_data_work(given, headerless):
    table("raw/AAAA_20.csv", "AAAA", header=True)
    table("raw/BBBB_20.csv", "BBBB", header=not headerless)
    Path("study.toml").write_text("# somebody else's")
    assert stations_after_one_try(*given) == ["AAAA", "BBBB"]


@pytest.mark.requirement("STA-1")
@pytest.mark.parametrize(
    "study",
    [
        '[[reference]]\npaths = ["."]\n',
        'reference = [{paths = ["*.csv"]}]\n[inputs]\n',
        '[[reference]]\npaths = ["A*"]\n[[reference]]\npaths = ["B*", "C*"]\n',
        'stations = ["old.txt"]\n[[reference]]\npaths = ["*_20.csv"]\n',
        'stations = "old.txt"\n[reference]\npaths = ["*_20.csv"]\n',
    ],
    ids=["one folder", "in brackets", "apart", "with another list", "short forms"],
)
def test_the_steps_for_a_study_work(study):
    table("s/AAAA_20.csv", "AAAA", header=True)
    table("s/BBBB_20.csv", "BBBB")
    table("s/CCCC_20.csv", "CCCC")
    if "old.txt" in study:
        Path("s/old.txt").write_text("site;lat;lon;height_ell_m\nAAAA;40;10;100\n")
    Path("s/study.toml").write_text(study)
    assert stations_after_one_try("s/study.toml") == ["AAAA", "BBBB", "CCCC"]


@pytest.mark.requirement("STA-1")
def test_a_list_that_was_only_put_beside_the_data_is_pointed_out():
    table("raw/AAAA_20.csv", "AAAA", header=True)
    Path("raw/stations.csv").write_text(filled("station,lat_deg,lon_deg,height_ell_m\nAAAA,,,\n"))
    Path("study.toml").write_text('reference = ["raw/*_20.csv"]\n')
    assert "does not read the station list raw/stations.csv" in failure("study.toml")
    assert stations_after_one_try("study.toml") == ["AAAA"]


@pytest.fixture
def everything_wrong():
    table("raw/AAAA_20.csv", "AAAA", header=True, add_m=0.9)
    table("raw/BBBB_20.csv", "BBBB")
    for name in ("a", "b"):
        Path(f"raw/{name}.csv").touch()
    for code, line in (("DDDD", 2), ("EEEE", 3)):
        rows = ["time,ztd_m", *(f"2020-01-01T0{hour}:00Z,2.4" for hour in range(4))]
        rows[line - 1] = f"2020-13-0{line}T00:00Z,2.4"
        Path(f"raw/{code}.txt").write_text("\n".join([*rows, ""]))
    Path("raw/stations.csv").write_text(filled("station,lat_deg,lon_deg,height_ell_m\nAAAA,,,\n"))


@pytest.mark.requirement("STA-1")
@pytest.mark.usefixtures("everything_wrong")
def test_one_try_names_every_problem_and_each_cause_once():
    report = failure("raw")
    for part in ("5 files cannot be read", "DDDD.txt, line 2", "EEEE.txt, line 3", "BBBB has no coordinates"):
        assert part in report
    assert re.search("AAAA are .* above what is usual", report)
    assert report.count("is empty") == 1
    # Nothing sound would be left, so that way out is not offered.
    assert "--set-aside-broken" not in report
    table("raw/AAAA_20.csv", "AAAA", header=True)
    assert "--set-aside-broken" in failure("raw")
    assert list(api.residuals("raw", set_aside_broken=True, jobs=1)["stations"]) == ["AAAA"]


@pytest.mark.requirement("STA-2")
@pytest.mark.usefixtures("everything_wrong")
def test_inspect_gives_the_report_that_stops_a_run():
    assert api.inspect("raw")["report"] == failure("raw")
    done = tropocert("inspect", "raw")
    assert done.returncode == 2 and done.stderr.count(failure("raw")) == done.stderr.count("is empty") == 1
    api.init("raw", out="study.toml", jobs=1)
    edit("study.toml", "# columns = { time = 1, ztd = 3", "columns = { time = 1, ztd = 3")
    found = api.inspect("study.toml")
    assert found["report"] == failure("study.toml")
    assert "raw/BBBB_20.csv" in [entry["file"] for entry in found["files"]]


@pytest.mark.requirement("STA-1")
def test_a_missing_setting_neither_hides_a_missing_position_nor_invents_one():
    Path("AAAA.csv").write_text("time,ztd_m\n01/02/2020 00:00,2.4\n01/02/2020 01:00,2.41\n")
    assert re.search("(?s)`date_order`.*AAAA has no coordinates", failure("AAAA.csv"))
    Path("list.csv").write_text("station,lat,lon,height\nAAAA,40,10,100\n")
    report = failure("AAAA.csv", "list.csv")
    assert "`date_order`" in report and "`height_kind`" in report and "no coordinates" not in report


def test_the_suggested_columns_can_be_tried_as_typed():
    table("my data/AAAA_20.csv", "AAAA")
    done = tropocert(*shlex.split(re.search("read so: tropocert (.*)", failure("my data"))[1]))
    assert done.returncode == 0 and "72 rows read" in done.stdout


def test_every_path_that_matches_nothing_is_named_with_the_other_problems():
    table("raw/AAAA_20.csv", "AAAA", header=True)
    Path("study.toml").write_text('reference = [{paths = ["raw", "ram"]}]\nstorms = ["hurdat*"]\n')
    assert re.search(r"(?s)2 paths.*'ram'.*'hurdat\*'.*AAAA has no coordinates", failure("study.toml"))


def download_list(name, text):
    Path("data", name).parent.mkdir(parents=True, exist_ok=True)
    Path("data", name).write_text(text)


@pytest.mark.requirement("STA-3")
def test_init_proposes_columns_and_positions_and_assumes_neither():
    table("raw/AAAA_20.csv", "AAAA")
    table("raw/BBBB_20.csv", "BBBB")
    download_list("ngl-stations/llh.out", "AAAA  40.0000 -350.0000  100.000\nZZZZ  1.0000  2.0000  3.000\n")
    listed = api.init("raw", jobs=1)
    assert (listed["without_position"], listed["station_list"]) == (["AAAA", "BBBB"], ["stations.csv"])
    assert re.search("(?s)no header.*AAAA has no coordinates", failure("study.toml"))
    edit("study.toml", "# columns = {", "columns = {")
    edit("stations.csv", "BBBB,,,", "BBBB,41,10,100")
    assert "1 station cannot be placed" in failure("study.toml")
    edit("stations.csv", "# AAAA,40.00000,10.00000,100.00", "AAAA,40.00000,10.00000,100.00")
    assert list(api.residuals("study.toml", jobs=1)["stations"]) == ["AAAA", "BBBB"]
    assert "1. study.toml here describes these files" in failure("raw")


@pytest.mark.requirement("STA-3")
@pytest.mark.parametrize(
    "files", [{}, {"a.txt": "?"}, {"stations.csv": "station,lat,lon,height_ell_m\nA,1,2,3\n"}]
)
def test_init_writes_a_study_whatever_the_folder_holds(files):
    Path("raw").mkdir()
    for name, text in files.items():
        Path("raw", name).write_text(text)
    listed = api.init("raw", jobs=1)
    assert "[[reference]]" in Path("study.toml").read_text("utf-8")
    assert "unrecognised" in listed or "No file holds zenith delays" in listed["warnings"][0]


@pytest.mark.requirement("FET-12")
def test_a_downloaded_list_places_with_a_warning_and_yields_to_the_user_s_own():
    table("data/AAAA_20.csv", "AAAA", header=True)
    download_list("ngl-stations/llh.out", "AAAA  45.0000  10.0000  100.000\n")
    results = api.residuals("data", jobs=1)
    assert results["stations"]["AAAA"]["lat_deg"] == 45
    assert any("by code alone" in warning and "AAAA at 45.00°" in warning for warning in results["warnings"])
    download_list(
        "igs-stations/IGSNetwork.csv", "#StationName,X,Y,Z\nAAAA00XXX,4045519.9,713334.3,4862865.6\n"
    )
    assert "two places" in failure("data")
    results = api.residuals(follow(failure("data").replace("# AAAA,45.0", "AAAA,40.0"), ["data"]), jobs=1)
    assert results["stations"]["AAAA"]["lat_deg"] == 40
    assert not any("list" in warning for warning in results["warnings"])
