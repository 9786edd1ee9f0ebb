"""Means are not bounded as instants, and no source goes unused in silence."""

import numpy as np
import pytest

from tests.formats.samples import BERNESE, read, sinex_tro
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.formats.averages import AVERAGED, DECLARED, is_monthly
from tropocert.intake.plausibility import refuse_means
from tropocert.intake.station import DelayRecord
from tropocert.times import DAY_S

MONTHS_S = np.arange("2011-01", "2016-01", dtype="M8[M]").astype("M8[s]").astype(np.int64)


def analysed(study):
    return api.analyse(study, stages=["bounds"], jobs=1)


def with_comment(comment, epochs):
    lines = [f" ABCD 20:{epoch} 2601.5" for epoch in epochs]
    return sinex_tro(lines, "TROTOT").replace("+TROP/D", f"+FILE/COMMENT\n {comment}\n-FILE/COMMENT\n+TROP/D")


@pytest.mark.requirement("FMT-4")
def test_months_are_told_from_days_and_from_scattered_campaigns():
    random = np.random.default_rng(0)
    assert all(
        map(is_monthly, (MONTHS_S, MONTHS_S[::12], np.sort(random.choice(MONTHS_S, 40, replace=False))))
    )
    assert not is_monthly(DAY_S * np.arange(400))
    assert not any(is_monthly(DAY_S * np.cumsum(random.integers(1, 200, 30))) for _ in range(100))


@pytest.mark.requirement("FMT-4")
def test_a_monthly_series_is_refused_though_each_month_has_its_own_file(tmp_path):
    study = write_study(tmp_path, {"ABCD": (40, 10, 100, MONTHS_S, 2.4 + 0.03 * np.sin(np.arange(60)))})
    header, *lines = (tmp_path / "delays/ABCD.csv").read_text().splitlines(keepends=True)
    (tmp_path / "delays/ABCD.csv").unlink()
    for index, line in enumerate(lines):
        (tmp_path / f"delays/part{index}.csv").write_text(header + line)
    with pytest.raises(InputError, match="ABCD has delays only once a month"):
        analysed(study)
    study.write_text(study.read_text() + "[inputs]\ninstants = true\n")
    assert analysed(study)["inputs"]["rows_used"] == 60


@pytest.mark.requirement("FMT-4")
@pytest.mark.parametrize(
    ("comment", "declared"),
    [
        ("Daily means", True),
        ("ZTD_avg", True),
        ("Tagesmittel", True),
        ("Daily mean coordinates", False),
        ("Height above mean sea level", False),
    ],
)
def test_a_declaration_counts_only_for_rows_a_day_apart(comment, declared):
    daily = read(with_comment(comment, ["060:43200", "061:43200", "062:43200"]))
    assert (AVERAGED in daily.series[0].columns, DECLARED in daily.notes) == (declared, declared)
    assert not read(with_comment(comment, ["060:00000", "060:03600", "060:07200"])).notes


@pytest.mark.requirement("FMT-4")
def test_declared_means_are_refused_as_a_reference(tmp_path):
    study = write_study(tmp_path, {})
    (tmp_path / "stations.csv").write_text("station,lat_deg,lon_deg,height_ell_m\nABCD,0,90,100\n")
    (tmp_path / "delays/a.tro").write_text(with_comment("Daily means", ["060:43200", "061:43200"]))
    with pytest.raises(InputError, match="say that its delays are means"):
        analysed(study)
    whole_day = BERNESE.replace("2021 01 30 02", "2021 01 31 00").replace(BERNESE.splitlines()[-2], "")
    assert AVERAGED in read(whole_day).series[0].columns


@pytest.mark.requirement("FMT-4")
def test_one_day_a_month_is_suspect_from_a_weather_model_but_not_from_gnss():
    time_s = (MONTHS_S[:, None] + 3600 * np.arange(24)).ravel()
    delays_m = np.full(len(time_s), 2.4)
    refuse_means(DelayRecord("ABCD", time_s, {"ztd_m": delays_m}), "file", False)
    with pytest.raises(InputError, match="once a month"):
        refuse_means(DelayRecord("ABCD", time_s, {"ztd_m": delays_m, "zhd_m": delays_m}), "file", False)


@pytest.mark.requirement("FMT-5")
def test_a_source_of_which_no_row_is_used_is_named(tmp_path):
    study = write_study(tmp_path, {"ABCD": simulated_station(days=2)}, 'weather = ["dwd.txt"]\n')
    (tmp_path / "dwd.txt").write_text("STATIONS_ID;MESS_DATUM;P0;eor\n9901;2020010100;-999;eor\n")
    warnings = [one for one in analysed(study)["warnings"] if one.startswith("No row")]
    assert warnings == ["No row of 'dwd.txt' (weather) is used (1 row: no weather value)."]
