"""SuomiNet, COST-716, Bernese and GipsyX."""

import re

import numpy as np
import pytest

from tests.formats.samples import BERNESE, COST, SUOMINET, TDP, place, read, refusal, rows

pytestmark = pytest.mark.requirement("INP-2")

NAME = "data/ABCDdy_2019.plt"


def test_suominet_delays():
    reading = read(SUOMINET, name=NAME)
    assert rows(reading) == [
        ("ABCD", "2019-01-01T00:15:00Z", 2.0643),
        ("ABCD", "2019-12-31T23:45:00Z", 2.0677),
    ]
    assert reading.set_aside == {"no delay value": 1}


def test_suominet_weather_keeps_a_real_999_hpa_and_minus_9_9_degrees():
    reading = read(SUOMINET, "weather", NAME)
    columns = "pressure_hpa", "temperature_k", "humidity_pct", "wind_m_s", "rain_mm"
    assert rows(reading, *columns)[0][2:] == (999.0, 263.25, 27.3, 1.5, 0.2)
    assert np.isnan(reading.series[0].columns["rain_mm"][1])
    assert reading.set_aside == {"no weather value": 1}


def test_suominet_rows_of_seven_and_ten_fields_mix():
    assert len(rows(read(SUOMINET.replace("   1.5 300.0   0.2", ""), name=NAME))) == 2


def test_suominet_needs_a_station_and_a_year():
    assert "`station`" in refusal(SUOMINET, name="download.plt")
    assert "`year`" in refusal(SUOMINET, name="download.plt", station="efgh")
    assert rows(read(SUOMINET, name="a.plt", station="efgh", year=2021))[0][:2] == (
        "EFGH",
        "2021-01-01T00:15:00Z",
    )


@pytest.mark.requirement("INP-4")
def test_suominet_faults():
    assert "line 3: 2019 has no day 366.99" in refusal(SUOMINET.replace("365.", "366."), name=NAME)
    assert "line 3: the last row is incomplete" in refusal(SUOMINET[: SUOMINET.index("2067") + 3], name=NAME)
    assert "line 2: the row has 9 fields" in refusal(SUOMINET.replace("  895.4", ""), name=NAME)


def test_cost_716_passes_midnight_and_skips_slant_delays():
    reading = read(COST)
    assert rows(reading, "ztd_m", "sigma_m") == [
        ("ABCD", "2020-12-31T23:45:00Z", 2.3015, 0.002),
        ("ABCD", "2021-01-01T00:00:00Z", 2.3025, 0.0025),
    ]
    assert place(reading.series[0].site) == ("ABCD", 50, -10, 150, "ellipsoidal")
    assert reading.set_aside == {"no delay value": 1}


@pytest.mark.requirement("INP-4")
def test_cost_716_must_be_whole():
    assert "not closed" in refusal(COST[:-102])
    assert "promises 4 samples but has 3" in refusal(COST.replace("\n   3\n", "\n   4\n"))
    assert len(rows(read(COST.replace("\n   3\n", "\n-999\n")))) == 2


@pytest.mark.parametrize(("word", "flagged"), [("00000044", [0, 1]), ("00000029", []), ("FFFFFFFF", [])])
def test_cost_716_keeps_a_poor_delay_with_its_flag(word, flagged):
    marked = re.sub(r"\w{8}(?= 2302.5)", word, COST)
    assert list(read(marked).series[0].columns.get("flagged", [])) == flagged


def test_bernese_takes_the_total_and_the_middle_of_a_span():
    assert rows(read(BERNESE), "ztd_m", "sigma_m") == [
        ("ABCD", "2021-01-30T00:00:00Z", 2.3, 0.001),
        ("EFGH", "2021-01-30T01:00:00Z", 2.15, 0.002),
    ]


@pytest.mark.requirement("INP-4")
@pytest.mark.parametrize("lost", [3, 9])
def test_bernese_cut_in_its_last_row_is_refused(lost):
    assert "line 7" in refusal(BERNESE[:-lost])


def test_gipsyx_adds_dry_to_wet_and_counts_from_j2000():
    reading = read(TDP)
    assert rows(reading, "ztd_m", "sigma_m") == [
        ("ABCD", "2000-01-01T12:00:00Z", 2.375, 0.002),
        ("ABCD", "2000-01-01T12:05:00Z", 2.5, 0.003),
    ]
    assert place(reading.series[0].site)[1:4] == (0, 90, 100)
    assert reading.rows_read == 7


def test_gipsyx_never_offers_a_wet_delay_as_the_total():
    assert "no station has a Trop.DryZ" in refusal(TDP.replace("DryZ", "Other"))
    changing = TDP + "600 2.3 2.3 0.0 .Station.ABCD.Trop.DryZ\n"
    assert read(changing).set_aside["no delay value"] == 1
