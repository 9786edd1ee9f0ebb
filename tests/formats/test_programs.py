"""What programs and services write. The files in cases/ imitate real ones, with invented values."""

from pathlib import Path

import numpy as np
import pytest

from tests.formats import samples
from tests.formats.samples import document, place, read, refusal, rows
from tests.formats.test_fuzz import ROUNDS, fuzz
from tropocert.formats import registry
from tropocert.formats.base import ReadOptions
from tropocert.times import iso

pytestmark = pytest.mark.requirement("FMT-1")

CASES = {path.name: path.read_text() for path in sorted((Path(__file__).parent / "cases").iterdir())}
PRIDE, RTKLIB, GAMIT, CSRS, RINEX = (
    "ztd_2024060_qpri",
    "qrtk.pos.stat",
    "met_qgam.24060",
    "qpos.pos",
    "qrnx0600.21m",
)


def case(name, role="delay", **options):
    return read(CASES[name], role, name, **options)


@pytest.mark.parametrize("options", [{}, {"columns": {"time": 1, "ztd": 7}}])
@pytest.mark.parametrize(
    ("name", "count", "first", "last_m", "sigma_m"),
    [
        (PRIDE, 2, ("QPRI", "2024-02-29T00:00:00Z", 2.43), 2.43011, None),
        (RTKLIB, 10, ("QRTK", "2024-02-29T00:00:00Z", 2.4011), 2.402, 0.004),
        (GAMIT, 8, ("QGAM", "2024-02-29T00:00:00Z", 2.4111), 2.4181, 0.0041),
        (CSRS, 4, ("QPOS", "2021-07-01T00:00:00Z", 2.43), 2.4342, 0.004 / 1.96),
        (RINEX, 6, ("QRNX", "2021-03-01T00:00:00Z", 2.355), 2.36, None),
        ("WTZR00DEU.tro", 2, ("WTZR00DEU", "2024-01-14T00:00:00Z", 2.1745), 2.1749, 0.0021),
        ("QRAP_TRO.TRO", 6, ("QRAP", "2024-02-29T00:00:00Z", 2.3914), 2.3929, None),
        ("ginan.dat", 4, ("QCOS", "2024-04-08T00:00:00Z", 2.3112), 2.3142, 0.0021),
    ],
)
def test_the_total_delay_and_no_modelled_part(name, count, first, last_m, sigma_m, options):
    reading = case(name, **options)
    assert (len(rows(reading)), rows(reading)[0], rows(reading)[-1][2]) == (count, first, last_m)
    others = {key: values[0] for key, values in reading.series[0].columns.items() if key != "ztd_m"}
    assert (others.pop("gradient_m", None) is not None) is (name == "ginan.dat")
    assert others == pytest.approx({"sigma_m": sigma_m} if sigma_m else {})


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("WTZR00DEU.tro", (49.1442, 12.8789, 666.0, "ellipsoidal")),
        ("nwm.tro", (42.5561, 23.3947, 1074.5, "msl")),
        (CSRS, (41.9083, -72.8042, 95, "ellipsoidal")),
        ("99901_2026030312.html", (-36.5, 174.5, 20, "msl")),
    ],
)
def test_positions(name, expected):
    site = case(name).series[0].site
    assert (
        round(site.lat_deg, 4),
        round(site.lon_deg, 4),
        round(site.height_m, 1),
        site.height_kind,
    ) == expected


def test_bnc_s_swapped_position_is_never_used():
    text = CASES["WTZR00DEU.tro"].replace("TROP/COORDINATES", "OTHER")
    assert read(text).series[0].site is None


@pytest.mark.parametrize("name", [PRIDE, GAMIT, CSRS])
def test_joined_files_keep_their_stations(name):
    code = case(name).series[0].station
    both = CASES[name] + CASES[name].replace(code, "ZZZZ").replace(code.lower(), "zzzz")
    assert [one.station for one in read(both, name=name).series] == [code, "ZZZZ"]
    assert "several stations" in refusal(both, name=name, station="ABCD")
    assert case(name, station="abcd").series[0].station == "ABCD"


@pytest.mark.parametrize("name", [PRIDE, RTKLIB, GAMIT, CSRS])
def test_a_file_cut_anywhere_gives_no_wrong_delay(name):
    whole = set(rows(case(name)))
    for end in range(1, len(CASES[name]), 1 if name == PRIDE else 5):
        (reading,) = registry.read_many([document(CASES[name][:end], name)], "delay", ReadOptions())
        assert isinstance(reading, Exception) or set(rows(reading)) <= whole


def test_pride_sets_aside_an_epoch_that_it_did_not_estimate():
    reading = read(CASES[PRIDE].replace("0.050100", "0.000000"))
    assert reading.set_aside == {"a priori model, not estimated": 1}


def test_rtklib_s_relative_solution_has_no_total():
    assert "wet delay alone" in refusal(CASES[RTKLIB].replace(",2.40", ",0.15"), name=RTKLIB)
    assert "no $TROP row" in refusal(CASES[RTKLIB].replace("$TROP", "$ION"), name=RTKLIB)


def test_rtklib_s_fallback_is_flagged():
    reading = read(CASES[RTKLIB].replace("6,1,2.4012", "5,1,2.4012"), name="wtzr0600.24o.pos.stat")
    assert rows(reading, "flagged")[:2] == [
        ("WTZR", "2024-02-29T00:00:00Z", 0),
        ("WTZR", "2024-02-29T00:00:30Z", 1),
    ]


def test_an_antenna_that_travels_is_refused():
    assert "the antenna moves" in refusal(CASES[CSRS].replace("    95.0000", "   295.0000", 1))
    assert "the antenna moves" in refusal(CASES[RTKLIB].replace("610000.2", "615000.2", 3), name=RTKLIB)


def test_gamit_s_older_files_are_in_metres():
    text = (
        "* Yr  Doy Hr Mn Sec   Total Zen   Wet Zen    Sig Zen       PW       Sig PW (m)\n"
        "   03  60  2 30  0.     2.4111     0.1111     0.0041     0.0178     0.0007\n"
    )
    assert rows(read(text, name="met_abcd.03060")) == [("ABCD", "2003-03-01T02:30:00Z", 2.4111)]


def test_csrs_prefers_its_backward_pass_and_keeps_the_sign_of_no_degrees():
    *head, first = CASES[CSRS].replace("  -72 ", "   -0 ").splitlines(keepends=True)[:5]
    reading = read("".join([*head, first.replace("BWD", "FWD").replace("2.4300", "2.3000"), first]))
    assert rows(reading) == [("QPOS", "2021-07-01T00:00:00Z", 2.43)]
    assert place(reading.series[0].site)[2] == -0.804167
    assert "the .tro file" in refusal(CASES[CSRS].replace(" TZD(m)", ""))


def test_rinex_has_delays_only_where_they_are_filled_in():
    text = CASES[RINEX]
    assert registry.identify(document(text)).roles == ("delay", "weather")
    assert rows(read(text.replace("    ZT", "    HI")))[-1][2] == 2.355
    zeros = "".join(
        line[:46] + "    0.0    0.0\n" if line[:3] == " 21" else line for line in text.splitlines(True)
    )
    assert registry.identify(document(zeros)).roles == ("weather",)


@pytest.mark.parametrize(
    "name", ["P014_2019.plt", "P014gl_2019.plt", "p014hr2_2019.plt", "P014conus-daily.2019.plt"]
)
def test_suominet_with_any_suffix(name):
    assert rows(read(samples.SUOMINET, name=name))[0][:2] == ("P014", "2019-01-01T00:15:00Z")
    assert "`station`" in refusal(samples.SUOMINET, name="download_2019.plt")


@pytest.mark.parametrize("elevation", ["SELV", "OTHER"])
def test_wyoming_s_current_page(elevation):
    reading = read(CASES["99901_2026030312.html"].replace("SELV", elevation) * 2, name="page.html")
    assert rows(reading, "zhd_m") == [("99901", "2026-03-03T12:00:00Z", pytest.approx(2.297, abs=1e-3))] * 2
    assert place(reading.series[0].site)[1:4] == (-36.5, 174.5, 20)


@pytest.mark.requirement("WEA-3")
@pytest.mark.parametrize(
    ("name", "expected_hpa"),
    [
        ("gsod.csv", [1008.4, 1011.9, 996.2]),
        ("flags.psv", [1010, 1011]),
        ("letters.psv", [1010, 1011]),
        ("metar-only.psv", [1009.24, 1010.24, 1011.23, 1012.23]),
        ("produkt_pressure_13901_akt.txt", [985.0, 985.1, 985.2, 985.3, 985.4, 985.5]),
    ],
)
def test_station_pressures(name, expected_hpa):
    pressure_hpa = case(name, "weather").series[0].columns["pressure_hpa"]
    assert pressure_hpa[np.isfinite(pressure_hpa)] == pytest.approx(expected_hpa, abs=0.05)


def test_ghcnh_s_code_5_is_good_from_other_sources():
    assert (
        read(CASES["flags.psv"].replace("223", "343"), "weather").series[0].columns["pressure_hpa"][1] == 955
    )


def test_a_dwd_product_of_unknown_columns_is_refused_by_their_names():
    text = CASES["produkt_pressure_13901_akt.txt"].replace("LUFTDRUCK_STATIONSHOEHE", "PP_TER")
    assert "a study uses: PP_TER" in refusal(text, "weather")
    assert case("produkt_zehn_min_tu_19991231_20000101_09901.txt", "weather").unused == ["column 'TM5_10'"]
    assert read(CASES[RINEX].replace("    HR", "    WD"), "weather").unused == ["column 'WD'"]


@pytest.mark.parametrize("offset_h", [0, 1])
def test_dwd_s_ten_minutes_are_in_cet_before_2000(offset_h):
    time_s = (
        case("produkt_zehn_min_tu_19991231_20000101_09901.txt", "weather", utc_offset_h=offset_h)
        .series[0]
        .time_s
    )
    assert [iso(one)[5:16] for one in time_s] == ["12-31T22:40", "12-31T22:50", "01-01T00:00", "01-01T00:10"]


def test_dwd_s_hours_are_in_cet_where_the_archive_says_so():
    periods = (
        "Stations_ID;Von_Datum;Bis_Datum;Parameter;Zusatz-Info;eor;\n"
        "9901;19490101;19950831;TT_TU;Stundenwerte in MEZ;eor;\n9901;19950901;20190904;TT_TU;in UTC;eor;\n"
    )
    hours = "STATIONS_ID;MESS_DATUM;TT_TU;eor\n9901;1995083123;10.0;eor\n9901;1995090100;11.0;eor\n"
    documents = [
        document(periods, "a.zip!Metadaten_Parameter_tu_stunde_09901.txt"),
        document(hours, "a.zip!produkt_tu_stunde_19490101_20190904_09901.txt"),
    ]
    _, reading = registry.read_many(documents, "weather", ReadOptions())
    assert [iso(one)[5:13] for one in reading.series[0].time_s] == ["08-31T22", "09-01T00"]


def test_local_climatological_data_needs_its_time_zone():
    assert "local standard time. Set `utc_offset_h`" in refusal(CASES["lcd.csv"], "weather")
    first = (
        "999990-99901",
        "2024-07-01T06:51:00Z",
        pytest.approx(988.83, abs=0.01),
        pytest.approx(294.26, abs=0.01),
    )
    quoted = CASES["lcd.csv"].replace('"MET"', '"MET METAR KQLC 010651Z"', 1)
    for reading in (case("lcd.csv", "weather", utc_offset_h=-6), read(quoted, "weather")):
        assert rows(reading, "pressure_hpa", "temperature_k")[0] == first


@pytest.mark.parametrize(("name", "fixes"), [("hurdat2-a.txt", 2), ("hurdat2-b.txt", 1)])
def test_a_mistyped_fix_costs_no_other(name, fixes):
    reading = registry.read(document(CASES[name]), "storms", ReadOptions())
    assert (reading.rows_used, reading.set_aside) == (fixes, {"mistyped position": 1})
    assert (reading.storms[-1].lat_deg[0], reading.storms[-1].lon_deg[0]) == pytest.approx((34.7, -76.6))


def test_an_almanac_s_node_may_run_past_two_turns():
    almanac = registry.read(document(CASES["alm.txt"]), "almanac", ReadOptions()).almanac
    assert almanac.node_rad == pytest.approx([1.5, 4.4336], abs=1e-4)


LISTS = {
    "gnss.ell": "% name lat lon height\nABCD       0.0000   90.0000   100.00  12345M001\nEFGH  0.0 0.0 0.0\n",
    "llh.out": "ABCD   0.0000 -270.0000  100.000\nEFGH  99.0000  10.0000  100.000\n",
    "a.crd": "Title\n\nNUM  STATION NAME           X (M)          Y (M)          Z (M)     FLAG\n\n"
    f"  1  ABCD 12345M001  {samples.XYZ}    A\n  2  EFGH      0.0000 0.0000 0.0000\n",
    "pos_2024060_abcd": f"*Name Mjd X Y Z Sx\n abcd 60369 {samples.XYZ} 0.1\n efgh 60369 0.0 0.0 0.0 0.1\n",
    "DataHoldings.txt": "Sta Lat(deg) Long(deg) Hgt(m) X(m) Y(m) Z(m) Dtbeg\n"
    f"ABCD 0.0 90.0 100.0 {samples.XYZ} 2010-01-01\nEFGH 10.0 90.0 100.0 {samples.XYZ} 2010-01-01\n",
    "list.txt": "ABCD0000001   0.0000   90.0000  100.0    ONE\nEFGH0000002  10.0000   90.0000 -999.9 TX B\n",
    "list.csv": "ABCD0000001,0.0,90.0,100.0,,ONE,,,\nEFGH0000002,,,,TX,TWO,,,\n",
}


@pytest.mark.parametrize("name", LISTS)
def test_station_lists(name):
    assert registry.identify(document(LISTS[name], name)).roles == ("stations",)
    reading = read(LISTS[name], "stations", name)
    expected = ("ABCD0000001", 0, 90, 100, "msl") if "list" in name else ("ABCD", 0, 90, 100, "ellipsoidal")
    assert ([place(site) for site in reading.sites], reading.rows_read) == ([expected], 2)


def test_ngl_s_last_column_is_optional():
    assert [site.code for site in case("holdings.txt", "stations").sites] == ["QAAA", "QAAB"]


def test_a_list_without_a_header_is_known_only_by_its_name():
    assert refusal(LISTS["llh.out"], "stations", "mine.txt")
    assert read(LISTS["llh.out"], "stations", "mine.txt", format="ellipsoidal-list").sites


@pytest.mark.requirement("INP-4")
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (f"{'     3.04           OBSERVATION DATA    M':60}RINEX VERSION / TYPE\n", "a PPP program"),
        (
            "% program   : RTKPOST ver.2.4.3\n%  GPST latitude(deg) longitude(deg) height(m)\n",
            "the .stat file",
        ),
        (CASES[PRIDE].replace("ZWDini", "RCK(GPS)"), "only its ztd_ and pos_ files"),
        ("  19.36\n" * 2592, "`orography`"),
    ],
    ids=lambda text: text[:20],
)
def test_a_program_s_other_files_are_refused_for_what_they_are(text, advice):
    assert advice in refusal(text)


def test_a_sound_line_under_the_wrong_format_is_not_to_be_deleted():
    assert refusal(CASES[GAMIT], format="gipsyx-tdp").endswith("check the source's `format`.")


@pytest.mark.requirement("INP-9")
@pytest.mark.parametrize("name", [*CASES, *LISTS])
def test_damaged_files(name):
    assert fuzz(name, (CASES | LISTS)[name].encode(), ROUNDS // 2, utc_offset_h=1) != "table"
