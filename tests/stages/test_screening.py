"""Screening inside a study: decisions, warnings, stored results and the chapter."""

import html
import json
import re

import numpy as np
import pytest

from tests.studies import seasonal_station, simulated_station, write_study
from tropocert import api
from tropocert.cli.views.screening import tables
from tropocert.report.composing import Composer
from tropocert.report.figures import screening as figures
from tropocert.report.stored import Stored
from tropocert.screening.stub import STUB_NAME

HEADER = "station,start,end,decision,reason,name,date\n"
CONSTANT, SPIKE = "2020-01-04", "2020-01-09"


def study(folder, decisions=None, settings="", models=("unb3",), others=0):
    """Hourly, without weather: a constant day, to be excluded, and a spike at 12:00, to be reviewed."""
    *place, time_s, ztd_m = simulated_station()
    ztd_m[72:96] = ztd_m[72]
    ztd_m[8 * 24 + 12] += 0.4
    stations = {"ABCD": (*place, time_s, ztd_m)}
    stations |= {f"S{at:03}": seasonal_station(lat_deg=-10.0 * at, seed=at + 1) for at in range(others)}
    if decisions is not None:
        (folder / "decisions.csv").write_text(decisions, "utf-8")
        settings += '\ndecisions = "decisions.csv"'
    return write_study(folder, stations, f"[screening]\n{settings}\n", models)


def decided(*rows):
    return HEADER + "".join(f"{row},Because,QA,2024-06-28\n" for row in rows)


def screened(path, **options):
    results = api.analyse(path, stages=["screening"], jobs=1, **options)
    return results, {case["date"]: case for case in results["screening"]["cases"]}


def chapter(folder):
    """The dossier's HTML, without drawing anything."""
    return Composer(Stored(folder), None).compose()[0]


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", "", page)).split())


def test_an_excluded_day_leaves_the_bounds_and_one_under_review_stays(tmp_path):
    results, cases = screened(study(tmp_path))
    assert {date: case["verdict"] for date, case in cases.items()} == {CONSTANT: "excluded", SPIKE: "review"}
    counts = [
        results["screening"][key]
        for key in ("station_days", "excluded_days", "rows_excluded", "open_reviews")
    ]
    assert counts == [20, 1, 24, 1]
    model = results["models"]["unb3"]
    assert (model["stations"]["ABCD"]["n"], model["unscreened"]["stations"]["ABCD"]["n"]) == (456, 480)
    assert model["stations"]["ABCD"]["min_m"] < -0.3
    assert results["screening"]["without_second_product"] == ["ABCD"]
    assert any(
        f"ABCD {SPIKE} is under review. Without it, unb3's overall" in warning
        for warning in results["warnings"]
    )


@pytest.mark.requirement("SCR-7")
def test_filling_in_the_stub_closes_the_review(tmp_path):
    screened(study(tmp_path), out=tmp_path / "out")
    stub = (tmp_path / "out" / STUB_NAME).read_text("utf-8")
    assert screened(study(tmp_path, stub))[0]["screening"]["open_reviews"] == 1
    results, cases = screened(study(tmp_path, stub.replace(",,,,,", ",exclude,A reset,QA,2024-06-28,")))
    assert (cases[SPIKE]["verdict"], cases[SPIKE]["automatic_verdict"]) == ("excluded", "review")
    assert "A reset" in cases[SPIKE]["reasons"][0]
    assert results["screening"]["open_reviews"] == 0
    assert results["models"]["unb3"]["stations"]["ABCD"]["min_m"] > -0.2


@pytest.mark.requirement("SCR-7")
@pytest.mark.parametrize(
    ("row", "date", "verdict", "rows_excluded"),
    [
        (f"{CONSTANT},,keep", CONSTANT, "kept", 0),
        (f"{CONSTANT} 00:00,{CONSTANT} 05:00,keep", CONSTANT, "excluded", 18),
        (f"{SPIKE},,keep", SPIKE, "kept", 0),
        (f"{SPIKE} 11:00,{SPIKE} 13:00,exclude", SPIKE, "excluded", 3),
        (f"{SPIKE} 01:00,{SPIKE} 02:00,exclude", SPIKE, "review", 2),
        ("2020-01-15,2020-01-16,exclude", "2020-01-16", "excluded", 24),
    ],
)
def test_a_decision_overrides_just_its_span(tmp_path, row, date, verdict, rows_excluded):
    results, cases = screened(study(tmp_path, decided(f"ABCD,{row}")))
    assert (cases[date]["verdict"], cases[date]["rows_excluded"]) == (verdict, rows_excluded)
    assert results["models"]["unb3"]["stations"]["ABCD"]["n"] == 480 - results["screening"]["rows_excluded"]
    assert any("that the rules would keep" in one for one in results["warnings"]) == (date == "2020-01-16")


@pytest.mark.requirement("SCR-7")
def test_a_decision_that_matches_no_data_is_a_warning(tmp_path):
    rows = decided("ABCD,2019-05-05,,exclude", f"WXYZ,{SPIKE},,keep", f"ABCD,{SPIKE},,keep")
    results, _ = screened(study(tmp_path, rows))
    assert [one["rows"] for one in results["screening"]["decisions"]] == [0, 0, 24]
    assert [warning for warning in results["warnings"] if "matches no data" in warning] == [
        "The decision to exclude ABCD 2019-05-05 matches no data.",
        f"The decision to keep WXYZ {SPIKE} matches no data: the study has no such station.",
    ]


@pytest.mark.requirement("SCR-6")
def test_overlapping_30_hour_files_serve_as_a_second_product(tmp_path):
    path = study(tmp_path, settings='[[cross_check]]\nname = "JPL"\npaths = ["jpl"]')
    *_, time_s, ztd_m = simulated_station()
    (tmp_path / "jpl").mkdir()
    for day in range(2, 20):
        epochs_s = time_s[0] + (day - 1) * 86_400 + np.arange(-3 * 3600, 27 * 3600, 300)
        rows = [
            f" ABCD 20:{since_s // 86_400 + 1:03}:{since_s % 86_400:05} {1000 * delay_m + 12:6.1f}    1.0\n"
            for since_s, delay_m in zip(epochs_s - time_s[0], np.interp(epochs_s, time_s, ztd_m), strict=True)
        ]
        (tmp_path / f"jpl/JPS2_SES_FIN_2020{day:03}0000_30H_05M_ABCD_TRO.TRO").write_text(
            "%=TRO 0.01 JPL 20:100:00000 JPL 20:001:00000 20:020:00000 P  ABCD\n+TROP/SOLUTION\n"
            f"*SITE ____EPOCH___ TROTOT STDEV\n{''.join(rows)}-TROP/SOLUTION\n%=ENDTRO\n"
        )
    results, cases = screened(path)
    (agreement,) = results["screening"]["agreement"]
    assert agreement["epochs_compared"] == 18 * 24 + 6
    assert (agreement["offset_m"], agreement["median_difference_m"]) == pytest.approx((-0.012, 0), abs=1e-4)
    assert cases[SPIKE]["evidence"]["second_product"]["text"].startswith("JPL disagrees")
    assert (cases[SPIKE]["verdict"], results["screening"]["without_second_product"]) == ("review", [])


def test_an_unsigned_decision_holds_and_is_marked(tmp_path):
    path = study(tmp_path, f"station,start,decision,reason\nABCD,{SPIKE},exclude,A reset\n")
    results, cases = screened(path, out=tmp_path / "out")
    assert cases[SPIKE]["verdict"] == "excluded"
    assert "The name or the date is missing from 1 recorded decision." in results["warnings"]
    assert f"Decision to exclude {SPIKE} (no name, no date)" in words(chapter(tmp_path / "out"))


def test_switched_off_it_excludes_nothing_and_says_so(tmp_path):
    path = study(tmp_path, decided(f"ABCD,{SPIKE},,exclude"), "enabled = false")
    results, cases = screened(path, out=tmp_path / "out")
    assert (cases, results["models"]["unb3"]["stations"]["ABCD"]["n"]) == ({}, 480)
    assert any("no decision is applied" in warning for warning in results["warnings"])
    assert "Screening was switched off" in words(chapter(tmp_path / "out"))
    assert "Switched off" in tables(results)[0].note


def test_a_crude_model_questions_no_day(tmp_path):
    results, cases = screened(study(tmp_path, models=["unb1"]), out=tmp_path / "out")
    assert results["screening"]["models"] == ["unb3"]
    assert set(cases) == {CONSTANT, SPIKE}
    assert "a residual of UNB3 exceeds" in words(chapter(tmp_path / "out"))


@pytest.mark.requirement("SCR-10")
def test_the_chapter_gives_thresholds_reasons_and_decisions_as_text(tmp_path):
    rows = f"{HEADER}ABCD,{SPIKE},,keep,<b>Gust</b> $x$ {{{{ 7*7 }}}},<i>QA</i>,2024-06-28\n"
    screened(study(tmp_path, rows, "jump_m = 0.11"), out=tmp_path / "out")
    page = chapter(tmp_path / "out")
    assert "<b>Gust</b>" not in page and "<i>QA</i>" not in page
    for phrase in (
        "jump_m0.11",
        "<b>Gust</b> $x$ {{ 7*7 }}",
        "By the rules alone it would be undecided",
        "All 24 samples are",
    ):
        assert phrase in words(page)


@pytest.mark.requirement("SCR-10")
def test_the_number_of_panels_is_bounded_and_the_rest_counted(tmp_path):
    results, _ = screened(study(tmp_path, settings="panels = 1", others=3), out=tmp_path / "out")
    plots = json.loads((tmp_path / "out/figures/data.json").read_bytes())["screening"]
    assert (len(plots["panels"]), len(plots["small_panels"])) == (1, 3)
    left_out = results["screening"]["panels_left_out"]
    assert left_out > 0
    assert f"{left_out} days have no panel" in words(chapter(tmp_path / "out"))


def test_a_panel_shows_the_stations_own_delays(tmp_path):
    screened(study(tmp_path), out=tmp_path / "out")
    stored = Stored(tmp_path / "out")
    index = [panel["date"] for panel in stored.plots["screening"]["panels"]].index(SPIKE)
    line = next(line for line in figures.panel(stored, index).axes[0].lines if line.get_label() == "ABCD")
    assert line.get_xdata()[np.argmax(line.get_ydata())] == 12
    assert line.get_ydata().max() == pytest.approx(simulated_station()[4][8 * 24 + 12] + 0.4, abs=1e-4)


def test_one_day_of_one_station_is_enough(tmp_path):
    path = write_study(tmp_path, {"ABCD": simulated_station(days=1)})
    results, cases = screened(path, out=tmp_path / "out")
    assert (cases, results["screening"]["bound_days"]) == ({}, [])
    assert "No station-day is in doubt" in words(chapter(tmp_path / "out"))
    assert "No second product for ABCD." in tables(results)[2].note
