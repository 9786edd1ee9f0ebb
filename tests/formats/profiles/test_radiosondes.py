import re

import numpy as np
import pytest

from tests.formats.profiles.air import (
    igra_text,
    levels,
    profile,
    read,
    read_file,
    short,
    wyoming_facts,
    wyoming_table,
)
from tropocert.analysis import soundings
from tropocert.analysis.profiles import column
from tropocert.errors import InputError
from tropocert.formats.base import Site
from tropocert.formats.profiles.sounding_rows import NO_TIME
from tropocert.times import iso

TRUTH = column(profile(), 45).zenith_m()
LISTED = (Site("ITM00016000", 45, 10, 0, "msl"),)
PRESSURE, HEIGHT, TEMPERATURE, HUMIDITY = range(4)
TITLE = "16000 LIXX Nowhere Observations at 12Z 02 Jan 1995"
CSV = (
    "time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,relative humidity_%\n"
    + "".join(
        f"1995-01-02 12:{at:02}:00,{10 + at / 10},45.0,{p:.1f},{z:.0f},{t:.1f},{rh:.1f}\n"
        for at, (p, z, t, rh) in enumerate(levels())
    )
)


def changed(rows, quantity, value=np.nan):
    table = levels()
    table[rows, quantity] = value
    return table


@pytest.mark.requirement("REF-3")
@pytest.mark.parametrize(
    ("name", "text", "sites"),
    [
        ("igra.txt", igra_text(when="1995 01 02 12 1130"), ()),
        ("igra.txt", "\ufeff" + igra_text(when="1995 01 02 99 1299").replace("\n", "\r\n"), ()),
        ("page.txt", f"{TITLE}\n{wyoming_table()}\n{wyoming_facts()}", ()),
        ("untitled.txt", wyoming_table() + wyoming_facts(), ()),
        (
            "page.html",
            f"<HTML>\n<H2>{TITLE}</H2>\n<PRE>\n{wyoming_table()}</PRE><PRE>\n{wyoming_facts()}</PRE>",
            (),
        ),
        ("2020/all.tar!raw16000_1995_01_02_12_data.txt", wyoming_table(), LISTED),
        ("16000.csv", CSV, ()),
    ],
    ids=short,
)
def test_every_format_gives_the_same_air_the_same_delay(name, text, sites):
    (series,) = read(text, name, sites=sites).series
    assert series.station.endswith("16000")
    assert [iso(time_s) for time_s in series.time_s] == ["1995-01-02T12:00:00Z"]
    assert series.site == Site(series.station, 45, 10, 0, "msl")
    assert series.columns["zhd_m"] == pytest.approx(TRUTH.hydrostatic, abs=1e-5)
    assert series.columns["zwd_m"] == pytest.approx(TRUTH.wet, abs=5e-4)
    assert series.columns["ztd_m"] == series.columns["zhd_m"] + series.columns["zwd_m"]


def test_a_page_may_hold_many_soundings():
    page = "".join(wyoming_table() + wyoming_facts(f"0501{day:02}/0000") for day in (1, 2, 3))
    assert [iso(time_s)[:10] for time_s in read(page).series[0].time_s] == [
        f"2005-01-0{day}" for day in "123"
    ]
    assert read(page, role="stations").sites == [Site("16000", 45, 10, 0, "msl")]
    assert read(wyoming_facts()).rows_read == 0


@pytest.mark.requirement("REF-4")
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (igra_text(changed(slice(None), TEMPERATURE)), soundings.NO_TEMPERATURE),
        (igra_text(levels()[:0]), soundings.NO_TEMPERATURE),
        (igra_text(surface="10"), soundings.NO_SURFACE),
        (igra_text(changed(0, HUMIDITY)), soundings.NO_SURFACE),
        (igra_text(levels()[:5]), soundings.LOW_HUMIDITY_TOP),
        (igra_text(changed(slice(5, None), HUMIDITY)), soundings.LOW_HUMIDITY_TOP),
        (igra_text(changed(4, HUMIDITY)), soundings.WIDE_GAP),
        (igra_text(changed(3, TEMPERATURE, 99)), soundings.IMPOSSIBLE),
        (igra_text(changed(3, HUMIDITY, 180)), soundings.IMPOSSIBLE),
        (igra_text(changed(0, PRESSURE, 1020)), soundings.INCONSISTENT),
        (igra_text(levels() + np.array([0, 200, 0, 0])), soundings.ELSEWHERE),
        (igra_text(position=(47, 10)), soundings.ELSEWHERE),
        (igra_text(when="2020 01 02 99 9999"), NO_TIME),
    ],
    ids=lambda value: "" if value.startswith("#") else value,
)
def test_a_bad_sounding_is_counted_under_its_reason(bad, reason):
    reading = read(igra_text() + bad + igra_text())
    assert (reading.rows_read, dict(reading.set_aside), len(reading.series[0].time_s)) == (3, {reason: 1}, 2)


@pytest.mark.requirement("REF-4")
@pytest.mark.parametrize("humidity_pct", [0, 100])
def test_extreme_weather_is_kept(humidity_pct):
    wet_m = read(igra_text(changed(slice(None), HUMIDITY, humidity_pct))).series[0].columns["zwd_m"][0]
    assert wet_m > 0.3 if humidity_pct else wet_m == 0


def test_arctic_humidity_may_end_where_the_air_is_too_cold_to_hold_any():
    table = changed(slice(4, None), HUMIDITY)
    table[:, TEMPERATURE], table[1:, HEIGHT] = np.minimum(-30, table[:, TEMPERATURE] - 55).clip(-70), np.nan
    assert read(igra_text(table)).rows_used == 1


@pytest.mark.parametrize(
    "table",
    [
        changed(0, HEIGHT),
        changed(slice(None), HEIGHT),
        changed(2, HEIGHT, 5000),
        changed([1, 2, 9, 11], HUMIDITY),
        levels()[[0, 3, 1, 2, 2, *range(4, 12)]],
    ],
)
def test_missing_wrong_or_shuffled_levels_aloft_do_not_move_the_delay(table):
    (series,) = read(igra_text(table), sites=LISTED).series
    assert series.columns["ztd_m"] == pytest.approx(TRUTH.hydrostatic + TRUTH.wet, abs=5e-4)


@pytest.mark.requirement("REF-5")
def test_the_delay_is_carried_to_the_listed_height_of_either_kind():
    """The geoid lies about 39 m above the ellipsoid there, and 39 m of air delay by 13 mm."""
    above_sea, above_ellipsoid = (
        read(igra_text(), sites=(Site("ITM00016000", 45, 10, 39, kind),)).series[0].columns["ztd_m"][0]
        for kind in ("msl", "ellipsoidal")
    )
    assert above_ellipsoid == pytest.approx(TRUTH.hydrostatic[0] + TRUTH.wet[0], abs=0.001)
    assert above_ellipsoid - above_sea == pytest.approx(0.0135, abs=0.001)


@pytest.mark.requirement("REF-6")
@pytest.mark.parametrize(
    ("name", "text", "cause", "line"),
    [
        ("a", igra_text()[:-28], "not the 51 characters", 13),
        ("a", igra_text()[:-53], "11 levels where its header says 12", 1),
        ("a", igra_text().replace(" 85000", " 8x000"), "not a number", 5),
        ("a", igra_text().replace(" 85000", " 8 000"), "not a number", 5),
        ("a", igra_text(when="2021 02 29 12 9999"), "not a date", 1),
        ("a", igra_text() + "#ITM00016000 2020 01", "not a sounding's header", 14),
        ("16000_2020010100", wyoming_table()[:-17], "cut short", 17),
        ("16000_2020010100", wyoming_table().replace("850.0", "85O.0"), "not a number", 9),
        ("16000_2020010100", wyoming_table(), "does not say where station 16000 is", None),
        ("16000_2021022900", wyoming_table(), "not a date", None),
        ("16000.txt", wyoming_table(), "gives its time", None),
        ("2020010100.txt", wyoming_table(), "which station", None),
        ("16000.csv", CSV[:-12], "fields where the header has", 13),
        ("16000.txt", "<html><body>Can't get 16000 Observations</body></html>", "web page", None),
    ],
    ids=short,
)
def test_a_broken_file_is_refused_with_its_line(name, text, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        read(text, name)
    assert (caught.value.file, caught.value.line) == (name, line)


def test_asterisks_are_a_missing_value():
    assert read(igra_text().replace(" 92500", "******")).rows_used == 1
    assert read(wyoming_table().replace("  925.0", "*******") + wyoming_facts()).rows_used == 1


def test_real_files_with_nothing_usable_say_so(shared):
    for name, count in (("ASM00094703-data.txt", 130), ("KABI_99header.txt", 1), ("CWPL_21041212.txt", 1)):
        reading = read_file(shared / "data/soundings/igra" / name)
        assert (reading.rows_read, reading.set_aside[soundings.NO_TEMPERATURE]) == (count, count)
        assert any("no usable sounding" in note for note in reading.notes) == (count > 1)


@pytest.mark.requirement("REF-3")
def test_derived_files_against_noaas_own_precipitable_water(shared):
    folder = shared / "data/soundings/igra"
    stations = read_file(folder / "igra2-station-list.txt", "stations")
    assert Site("AGM00060490", 35.633, -0.6, 90, "msl") in stations.sites
    assert max(abs(site.lat_deg) for site in stations.sites) <= 90
    ratios = []
    for record in re.findall(r"#[^#]+", (folder / "AGM00060490-drvd.txt").read_text()):
        reading, water_mm = read(record, sites=tuple(stations.sites)), int(record[37:43]) / 100
        if reading.series and water_mm > 0:
            ratios.append(1000 * reading.series[0].columns["zwd_m"][0] / water_mm)
    # A millimetre of water delays by 6.2 to 6.5 mm, and NOAA leaves out the few per cent above 500 hPa.
    assert len(ratios) > 200
    assert 6.2 < np.median(ratios) < 6.9
    assert np.std(ratios) < 0.5
