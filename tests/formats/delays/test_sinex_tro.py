import ncompress
import pytest

from tests.formats.samples import ROWS, SINEX, XYZ, gzipped, place, read, refusal, rows, sinex_tro

pytestmark = pytest.mark.requirement("INP-1")

CLEAN = [
    ("ABCD", "2020-02-29T00:00:00Z", 2.4015, 0.0015),
    ("ABCD", "2020-02-29T00:05:00Z", 2.4025, 0.0025),
    ("ABCD", "2020-02-29T00:10:00Z", 2.4435, 0.0125),
]
GRADIENT_FIRST = "TGNTOT STDDEV TROTOT STDDEV"
SWAPPED = [" ABCD 20:060:00000  -0.500  0.200 2401.5    1.5"]


def delays(text):
    return rows(read(text), "ztd_m", "sigma_m")


def version_2(names, units, *lines, more=""):
    keywords = f" TROPO PARAMETER NAMES         {names}\n TROPO PARAMETER UNITS         {units}\n{more}"
    return sinex_tro(lines, "", names, keywords)


def test_an_igs_file():
    reading = read(sinex_tro())
    assert rows(reading, "ztd_m", "sigma_m") == CLEAN
    assert place(reading.series[0].site) == ("ABCD", 0, 90, 100, "ellipsoidal")
    assert (reading.format, reading.unit, reading.simulated) == ("sinex-tro", "mm", False)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("STDDEV", "STDEV"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "   \n"),
        lambda text: text.replace(" ABCD", " abcd"),
        lambda text: text.replace(" 20:060", " 2020:060"),
        lambda text: text.replace("1.5  -0.500", "1.5-100.500"),
        lambda text: text.replace(ROWS[1], f"* a comment\n\n{ROWS[1]}"),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip(),
    ],
)
def test_dialects_and_ways_of_saving_give_the_same(change):
    assert delays(change(sinex_tro())) == CLEAN


@pytest.mark.parametrize(
    ("epoch", "expected"),
    [
        ("95:001:00000", "1995-01-01T00:00:00Z"),
        ("00:366:00000", "2000-12-31T00:00:00Z"),
        ("19:365:86400", "2020-01-01T00:00:00Z"),
    ],
)
def test_year_95_the_leap_day_and_second_86400(epoch, expected):
    assert delays(sinex_tro([ROWS[0].replace("20:060:00000", epoch)]))[0][1] == expected


def test_day_366_of_a_common_year_is_refused_at_its_line():
    text = sinex_tro([ROWS[0], ROWS[1].replace("20:060", "19:366")])
    assert refusal(text).startswith("file.txt, line 13: 2019 has no day 366")
    assert "19:366" in text.split("\n")[12]


@pytest.mark.parametrize("label", [GRADIENT_FIRST, "", "TROTOT STDDEV TGNTOT STDDEV"])
def test_the_declared_order_of_columns_is_followed(label):
    assert delays(sinex_tro(SWAPPED, GRADIENT_FIRST, label)) == CLEAN[:1]


def test_two_orders_that_both_give_delays_are_refused():
    text = sinex_tro([" ABCD 20:060:00000 2401.5 2300.0"], "TROTOT TRODRY", "TRODRY TROTOT")
    assert "disagree on which column" in refusal(text)


def test_ngl_calls_its_total_trodry():
    line = [" ABCD 20:060:00000 2401.5  1.5 301.0"]
    assert delays(sinex_tro(line, "TRODRY TROWET STDDEV", "TROTOT _SIG TRWET", agency="NGL")) == CLEAN[:1]
    assert "no column is the total" in refusal(sinex_tro(line, "TRODRY TROWET STDDEV", "", agency="NGL"))


def test_parts_are_summed_but_never_offered_as_a_reference():
    reading = read(
        version_2("TRODRY TROWET STDEV", "1e+03 1e+03 1e+03", " ABCD 20:060:00000 2300.0 101.5 1.5")
    )
    assert rows(reading, "ztd_m", "sigma_m") == CLEAN[:1]
    assert set(reading.series[0].columns) == {"ztd_m", "sigma_m"}


def test_a_file_of_gradients_alone_is_refused():
    assert "no column is the total" in refusal(sinex_tro([" ABCD 20:060:00000 0.5 0.2"], "TGNTOT STDDEV"))


def test_declared_units():
    in_metres = version_2("TROTOT STDEV", "1 1e+03", " ABCD 20:060:00000 2.4015 1.5")
    assert delays(in_metres) == CLEAN[:1]
    assert read(in_metres).unit == "m"
    assert delays(version_2("TROTOT STDEV", "1.0e+3 1.0e-1", " ABCD 20:060:00000 2401.5 1.5")) == CLEAN[:1]
    assert "m, cm or mm" in refusal(version_2("TROTOT", "0", " ABCD 20:060:00000 2401.5"))


def test_a_wrong_declared_unit_is_refused():
    assert "median zenith delay is 2402 m" in refusal(version_2("TROTOT", "1", " ABCD 20:060:00000 2401.9"))


def test_time_system():
    line = " ABCD 2020:060:00000 2401.5"
    assert "GNSS time scale" in read(version_2("TROTOT", "1e3", line, more=" TIME SYSTEM  G\n")).notes[0]
    assert not read(version_2("TROTOT", "1e3", line, more=" TIME SYSTEM  UTC\n")).notes
    assert "time system 'CET'" in refusal(version_2("TROTOT", "1e3", line, more=" TIME SYSTEM  CET\n"))


def test_nine_character_names_and_many_stations():
    blocks = (
        "+SITE/ID\n EFGH00XYZ  A 12345M001 P Pier 12   350.500000 -20.250000    50.000    30.000\n-SITE/ID\n"
        f"+SITE/COORDINATES\n ABCD  A    1 P 2020:060:00000 2020:060:86100 {XYZ}  IGS20\n-SITE/COORDINATES\n"
    )
    lines = [row.replace("ABCD 20", f"{name}00XYZ 2020") for row in ROWS for name in ("ABCD", "EFGH", "IJKL")]
    reading = read(sinex_tro(lines, blocks=blocks))
    assert [row[1:] for row in rows(reading, "ztd_m", "sigma_m")] == [row[1:] for row in CLEAN] * 3
    assert [series.station for series in reading.series] == ["ABCD00XYZ", "EFGH00XYZ", "IJKL00XYZ"]
    assert [series.site and place(series.site)[1:4] for series in reading.series] == [
        (0, 90, 100),
        (-20.25, -9.5, 50),
        None,
    ]


def placed_twice(rough, xyz=XYZ, label=""):
    return sinex_tro(
        blocks=f"+SITE/ID\n{label} ABCD  A 12345M001 P Pier 12               {rough}\n-SITE/ID\n"
        f"+TROP/STA_COORDINATES\n ABCD  A    1 P {xyz} IGS14\n-TROP/STA_COORDINATES\n"
    )


@pytest.mark.requirement("FMT-2")
@pytest.mark.parametrize(
    ("rough", "note"),
    [
        ("  90  0  1.0   0  0  1.0   101.0", ""),
        ("  90  0  1.0   0  0  1.0     0.0", ""),
        ("  90 20  0.0   0  0  1.0   100.0", "over 1 km or 10 m"),
        ("  90  0  0.0   0  0  1.0   140.0", "over 1 km or 10 m"),
        ("   0.000000  90.000000   100.000", "swapped"),
    ],
)
def test_geocentric_coordinates_come_before_the_approximate_ones(rough, note):
    reading = read(placed_twice(rough))
    assert place(reading.series[0].site)[1:4] == (0, 90, 100)
    assert [note in one for one in reading.notes] == [True] * bool(note)


@pytest.mark.requirement("FMT-2")
@pytest.mark.parametrize("rough", ["  91  0  0.0   0  0  1.0   100.0", "  90  0  0.0   0  0  1.0   300.0"])
def test_two_positions_of_one_station_must_agree(rough):
    assert "puts ABCD in two places: 0.0000°N 90.0000°E at 100 m and" in refusal(placed_twice(rough))


@pytest.mark.requirement("FMT-2")
@pytest.mark.parametrize(
    ("label", "rough", "kind"),
    [
        ("", " 281 30  0.0  -0 12 36.0  2900.5", "ellipsoidal"),
        ("APPROX_LAT_ APPROX_LON_ _APP_H_", "  -0 12 36.0  -78 30  0.0  2900.5", "ellipsoidal"),
        ("_LATITUDE_ _LONGITUDE _HGT_ELI_", " -0.210000 281.500000  2900.500", "ellipsoidal"),
        (
            "_LONGITUDE _LATITUDE_ _HGT_ELI_ _HGT_MSL_",
            "281.500000  -0.210000  2900.500  2880.000",
            "ellipsoidal",
        ),
        ("_LONGITUDE _LATITUDE_ _HGT_ELI_ _HGT_MSL_", "281.500000  -0.210000  2900.500", "ellipsoidal"),
        ("_LONGITUDE _LATITUDE_ _HGT_ELI_ _HGT_MSL_", "281.500000  -0.210000            2900.500", "msl"),
        ("_LONGITUDE _LATITUDE_ _HGT_MSL_ _HGT_ELI_", "281.500000  -0.210000  2900.500  2920.000", "msl"),
    ],
)
def test_without_coordinates_site_id_is_read_by_its_label(label, rough, kind):
    text = placed_twice(rough, "0.000 0.000 0.000", f"*STATION__ PT {label}\n")
    assert place(read(text).series[0].site)[1:] == (-0.21, -78.5, 2900.5, kind)


@pytest.mark.requirement("FMT-3")
def test_each_epoch_takes_the_coordinates_of_its_period():
    def with_second_from(start):
        lines = (("20:060:00000", XYZ), (start, XYZ.replace("237.", "277.")))
        block = "".join(f" ABCD  A    1 P {since} 00:000:00000 {xyz}\n" for since, xyz in lines)
        return sinex_tro(blocks=f"+SITE/COORDINATES\n{block}-SITE/COORDINATES\n")

    series = read(with_second_from("20:060:00600")).series
    assert [(len(one.time_s), round(one.site.height_m)) for one in series] == [(2, 100), (1, 140)]
    assert "in two places" in refusal(with_second_from("20:060:00000"))


def test_rapppid_passes_midnight_without_changing_its_day():
    lines = [" ABCD 20:060:86370 2401.5", " ABCD 20:060:00000 2402.5"]
    text = sinex_tro(lines, "TROTOT", blocks="+FILE/REFERENCE\n SOFTWARE  raPPPid\n-FILE/REFERENCE\n")
    assert [row[1] for row in rows(read(text))] == ["2020-02-29T23:59:30Z", "2020-03-01T00:00:00Z"]


@pytest.mark.requirement("INP-3")
@pytest.mark.parametrize("mark", ["******", " -99.9", "-999.9", "   0.0", "9999.9", "   NaN"])
def test_a_missing_delay_is_set_aside_and_counted(mark):
    reading = read(sinex_tro().replace("2402.5", mark))
    assert rows(reading, "ztd_m", "sigma_m") == CLEAN[::2]
    assert (reading.rows_read, reading.set_aside) == (3, {"no delay value": 1})


def test_a_missing_sigma_or_a_wild_delay_keeps_its_row():
    assert len(delays(sinex_tro().replace("    2.5", "*******"))) == 3
    assert delays(sinex_tro().replace("2402.5", "7402.5"))[1][2] == 7.4025


def test_a_row_that_lost_a_field_is_refused():
    assert "line 13: the row has 5 fields where 6" in refusal(sinex_tro().replace("2402.5", "      "))


@pytest.mark.requirement("INP-4")
def test_a_file_cut_anywhere_is_refused():
    text = sinex_tro().rstrip()
    assert "%=ENDTRO is missing" in refusal(text[: text.index("2443.5") + 3])
    for end in range(len(text)):
        refusal(text[:end])


@pytest.mark.requirement("INP-4")
@pytest.mark.parametrize(
    ("pack", "cause"),
    [(lambda data: ncompress.compress(data), "%=ENDTRO is missing"), (gzipped, "cut short")],
)
def test_a_compressed_file_cut_in_half_is_refused(pack, cause):
    data = pack(sinex_tro().encode())
    assert delays(data) == CLEAN
    assert cause in refusal(data[: len(data) // 2])


def test_joined_files_are_each_read_by_their_own_header():
    assert delays(sinex_tro() + sinex_tro(SWAPPED, GRADIENT_FIRST)) == CLEAN + CLEAN[:1]
    assert "%=ENDTRO is missing" in refusal(sinex_tro()[:-30] + "\n" + sinex_tro())


def test_a_comment_can_say_that_the_file_is_simulated():
    text = sinex_tro(blocks="+FILE/COMMENT\n SIMULATED data\n-FILE/COMMENT\n")
    assert read(text).simulated
    assert read(text.replace("\n", "\r\n")).simulated


def test_sinex_as_a_station_list():
    reading = read(SINEX, "stations")
    assert [place(site)[:4] for site in reading.sites] == [
        ("ABCD", 0, 90, 100),
        ("EFGH", -0.21, -78.5, 2900.5),
    ]
    assert reading.set_aside == {"no position": 1}
    assert "%ENDSNX is missing" in refusal(SINEX[:-20], "stations")
