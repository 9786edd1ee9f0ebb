"""The library's parsing of large tables, against reading them row by row and against pandas."""

import io
from random import Random

import numpy as np
import pandas as pd
import pytest

from tests.formats import samples
from tests.formats.samples import document, general, outcome, read
from tropocert.formats.tables import blocks, bulk, grid

pytestmark = pytest.mark.requirement("TAB-6")

STYLES = {
    "plain": ("station,time,ztd,sigma", "{s},{t:%Y-%m-%d %H:%M:%S},{z:.4f},0.0015"),
    "offsets": ("time,ztd_mm,pwv,remark", '{t:%Y-%m-%dT%H:%M}+02:00,{mm:.1f},,"a, b"'),
    "european": ("Site;Datum;Zeit;ZTD (mm)", "{s};{t:%d.%m.%Y};{t:%H:%M};{comma}"),
    "spaces": ("year doy sod ztd", " {t:%Y}  {t:%j} {sod:6}   {mm:.1f} "),
    "days": ("time\tAAAA\tBBBB", "{jd:.6f}\t{z:.4f}\t{z:.3f}"),
    "placed": ("id, epoch, lat, lon, h, ztd", "{s}, {t:%Y-%m-%dT%H:%M:%SZ}, 47.5, -8.25, 100, {z:.4f}"),
}
ODD_LINES = ("", "# remark: checked", "Total", "-----", "Station: CCCC", "{header}", "End of the report")


def table(style, count, random):
    header, row = STYLES[style]
    lines = [header]
    for at, t in enumerate(pd.date_range("2021-03-13", periods=count, freq="5min")):
        z, sod = 2.4 + random.gauss(0, 0.02), t.hour * 3600 + t.minute * 60
        cells = {"s": "AB"[at * 2 // count] * 4, "mm": 1000 * z, "comma": f"{1000 * z:.1f}".replace(".", ",")}
        lines.append(row.format(t=t, z=z, sod=sod, jd=t.to_julian_date(), **cells))
    return lines


@pytest.fixture
def parsed(monkeypatch):
    """Small stretches, so that a small table takes every path. It lists what the library made of each."""
    results, parse = [], bulk.parse
    for module in (blocks, grid):
        monkeypatch.setattr(module, "STRETCH_BYTES", 300)
    monkeypatch.setattr(blocks, "_BULK_BYTES", 2500)
    monkeypatch.setattr(bulk, "parse", lambda *given: results.append(parse(*given)) or results[-1])
    return results


def plain(result):
    """Two zeros or two NaNs may differ in their bits. A message may quote a number in fewer digits."""
    if isinstance(result, Exception):
        return result.line, result.cure
    for series in result.series:
        series.columns.update(
            {name: np.nan_to_num(values, nan=-1) + 0 for name, values in series.columns.items()}
        )
    return outcome(result)


@pytest.mark.parametrize("style", STYLES)
def test_both_ways_give_one_result_for_whole_and_damaged_tables(style, parsed, monkeypatch):
    whole = table(style, 200, Random(0))
    for seed in range(18):
        random, lines = Random(seed), list(whole)
        for _ in range(seed % 3):
            lines.insert(random.randrange(2, 200), random.choice(ODD_LINES).format(header=lines[0]))
        data = (random.choice(["\n", "\r\n"]).join([*lines, ""])).encode()
        data = data[:1000] + samples.damaged(data[1000:], random) if seed % 2 else data
        results = []
        for from_bytes in (10**9, 0):
            monkeypatch.setattr(blocks, "BULK_FROM_BYTES", from_bytes)
            results.append(general(document(data, "AAAA.csv")))
        assert seed or results[0].rows_used >= 200
        assert plain(results[0]) == plain(results[1]), seed
    assert sum(len(columns[0]) for columns in parsed if columns) > 18 * 100
    assert None in parsed


@pytest.mark.parametrize("code", ["LONG", "MEAN", "SITE"])
def test_a_station_whose_code_is_a_word(code, parsed, monkeypatch):
    monkeypatch.setattr(blocks, "BULK_FROM_BYTES", 0)
    lines = [*table("plain", 200, Random(0)), "AAAA,2021-04-01,,", ""]
    reading = read("\n".join(lines).replace("AAAA", code))
    assert [(one.station, len(one.time_s)) for one in reading.series] == [(code, 100), ("BBBB", 100)]
    assert reading.set_aside == {"no delay value": 1}
    assert None not in parsed


def test_a_large_table_against_pandas():
    lines = table("plain", 9000, Random(1))
    lines[5000] = "BBBB,2021-03-30 08:35:00,NaN,"
    text = "\n".join([*lines, ""])
    assert len(text) > blocks.BULK_FROM_BYTES
    expected = pd.read_csv(io.StringIO(text), parse_dates=["time"]).dropna()
    reading = read(text)
    assert reading.set_aside == {"no delay value": 1}
    for series, (station, frame) in zip(reading.series, expected.groupby("station"), strict=True):
        assert series.station == station
        assert np.array_equal(series.time_s, frame.time.to_numpy().astype("M8[s]").astype(np.int64))
        assert np.array_equal(series.columns["ztd_m"], frame.ztd)
    assert "line 7001: '2.x' in column 'ztd'" in samples.refusal(
        text.replace(lines[7000], "BBBB,2021-05-01,2.x,")
    )
