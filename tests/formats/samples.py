"""Small files in each delay format, and the ways that the tests read them."""

import gzip
import io
import tarfile
import zipfile

import numpy as np
import openpyxl
import pytest

from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Document, Limits, ReadOptions
from tropocert.formats.containers import unpack
from tropocert.times import iso

#: On the equator at 90°E, 100 m above the ellipsoid.
XYZ = "       0.000  6378237.000        0.000"
FIELDS = "TROTOT STDDEV TGNTOT STDDEV"
ROWS = (
    " ABCD 20:060:00000 2401.5    1.5  -0.500  0.200",
    " ABCD 20:060:00300 2402.5    2.5   0.500  0.200",
    " ABCD 20:060:00600 2443.5   12.5  -0.250  0.200",
)


def sinex_tro(rows=ROWS, fields=FIELDS, label=None, keywords="", blocks=None, agency="XYZ"):
    if blocks is None:
        blocks = f"+TROP/STA_COORDINATES\n*SITE\n ABCD  A    1 P {XYZ} IGS14\n-TROP/STA_COORDINATES\n"
    declared = f" SOLUTION_FIELDS_1             {fields}\n" if fields else ""
    label = fields if label is None else label
    return (
        f"%=TRO 0.01 {agency} 20:070:00000 IGS 20:060:00000 20:060:86100 P ABCD\n"
        f"+TROP/DESCRIPTION\n SAMPLING TROP  300\n{declared}{keywords}-TROP/DESCRIPTION\n{blocks}"
        "+TROP/SOLUTION\n"
        + (f"*SITE ____EPOCH___ {label}\n" if label else "")
        + "".join(row + "\n" for row in rows)
        + "-TROP/SOLUTION\n%=ENDTRO\n"
    )


SINEX = """%=SNX 2.01 XYZ 20:001:00000 XYZ 00:000:00000 00:000:00000 P 00003 0
+SITE/ID
 abcd  A 12345M001 P Pier 12, Somewhere      89 59  0.0   0  0  1.0    90.0
 efgh  A 12346M001 P Elsewhere              281 30  0.0  -0 12 36.0  2900.5
 ijkl  A 12347M001 P Nowhere                  0  0  0.0   0  0  0.0     0.0
-SITE/ID
+SOLUTION/ESTIMATE
     1 STAX   ABCD  A    1 20:001:00000 m    2  0.00000000000000E+00 1.0E-03
     2 STAY   ABCD  A    1 20:001:00000 m    2  6.37823700000000E+06 1.0E-03
     3 STAZ   ABCD  A    1 20:001:00000 m    2  0.00000000000000E+00 1.0E-03
-SOLUTION/ESTIMATE
%ENDSNX
"""
SUOMINET = """\
  1.01042   3.6   0.1 2064.3  999.0  -9.9  27.3   1.5 300.0   0.2
  1.03125  -9.9  -9.9    0.0  895.4  16.7  29.1 -99.9 -99.9 -99.9
365.98958  -9.9  -9.9 2067.7  -99.9 -99.9 -99.9 -99.9 -99.9 -99.9
"""
COST = f"""{"-" * 100}
COST-716 V2.2a           E-GVAP                   OPER
ABCD XXXXXXXXX           Somewhere
RECEIVER                 ANTENNA
   50.000000  350.000000     150.000     100.000       0.000
31-DEC-2020 23:45:00     01-JAN-2021 01:00:00
XYZ1                     SOFTWARE                 ORBITS                   NONE
   15   60  360
00000075
   3
 23 45  0 FFFFFFFF 2301.5    2.0   -9.9   -9.9   -9.9   -9.9   -9.9 999.99 999.99  -9.99  -9.99 -99.999
   1
G001 4000.0    5.0  120.0   35.0
  0  0  0 FFFFFFFF 2302.5    2.5   -9.9   -9.9   -9.9   -9.9   -9.9 999.99 999.99  -9.99  -9.99 -99.999
   0
  0 15  0 FFFFFFFF   -9.9   -9.9   -9.9   -9.9   -9.9   -9.9   -9.9 999.99 999.99  -9.99  -9.99 -99.999
   0
{"-" * 100}
"""
BERNESE = """A title                                                          01-JAN-21 00:00
--------------------------------------------------------------------------------

 STATION NAME     FLG   YYYY MM DD HH MM SS   YYYY MM DD HH MM SS   MOD_U   CORR_U  SIGMA_U TOTAL_U

 ABCD 12345M001    A    2021 01 30 00 00 00                         2.2000  0.10000 0.00100 2.30000
 EFGH              A    2021 01 30 00 00 00   2021 01 30 02 00 00   2.1000  0.05000 0.00200 2.15000
"""
TDP = """\
0 0.1 1.25e-01 2.0e-03 .Station.ABCD.Trop.WetZ
0 2.25 2.25 0.0 .Station.ABCD.Trop.DryZ
0 0 0.0 0.001 .Station.ABCD.State.Pos.X
0 0 6378237.0 0.001 .Station.ABCD.State.Pos.Y
0 0 0.0 0.001 .Station.ABCD.State.Pos.Z
300 0.1 2.5e-01 3.0e-03 .Station.ABCD.Trop.WetZ
300 0 1.0 0.0 .Satellite.GPS61.Clk.Bias
"""
DELAYS = """station,time,ztd_m,sigma_m
ABCD,2020-01-12 00:00,2.4015,0.0015
ABCD,2020-01-13 06:30,2.4025,0.0025
EFGH,2020-02-01 18:00,2.1435,0.0125
"""
STATIONS = "station,lat_deg,lon_deg,height_ell_m\nABCD,47.375,8.5417,108.25\nEFGH,-33.45,-70.6625,1067.96\n"
WEATHER = (
    "station,time,pressure_hpa,temperature_c,humidity_pct,rain_mm\nABCD,2020-01-12 00:00,1001.5,10,50,1.5\n"
)


def read(content, role="delay", name="file.txt", **options):
    """Through the same steps as a study: unpacking, then the batch reader or the general one."""
    data = content.encode() if isinstance(content, str) else content
    (reading,) = registry.read_many(list(unpack(name, data, Limits())), role, ReadOptions(**options))
    if isinstance(reading, InputError):
        raise reading
    assert reading.rows_used == sum(len(series.time_s) for series in reading.series) + len(reading.sites)
    return reading


def refusal(content, role="delay", name="file.txt", **options):
    with pytest.raises(InputError) as caught:
        read(content, role, name, **options)
    assert caught.value.file.startswith(name)
    return str(caught.value)


def rows(reading, *columns):
    """(station, time, values...), with the values rounded to a micrometre."""
    return [
        (
            series.station,
            iso(time_s),
            *(round(float(series.columns[name][at]), 6) for name in columns or ["ztd_m"]),
        )
        for series in reading.series
        for at, time_s in enumerate(series.time_s)
    ]


def place(site):
    return (
        site.code,
        round(site.lat_deg, 6),
        round(site.lon_deg, 6),
        round(site.height_m, 3),
        site.height_kind,
    )


def outcome(result):
    """A reading or an error, in a form that compares exactly."""
    if isinstance(result, InputError):
        return str(result)
    series = [
        (
            one.station,
            one.site,
            one.time_s.dtype,
            one.time_s.tobytes(),
            {k: v.tobytes() for k, v in one.columns.items()},
        )
        for one in result.series
    ]
    return vars(result) | {"series": series}


def general(document, role="delay", options=None):
    try:
        return registry.read(document, role, options or ReadOptions())
    except InputError as error:
        return error


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return buffer.getvalue()


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def gzipped(data):
    return gzip.compress(data, mtime=0)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


_TOKENS = (
    *(
        b"",
        b" ",
        b"\n",
        b"\t",
        b"\r",
        b"\0",
        b",",
        b";",
        b'"',
        b"-",
        b".",
        b":",
        b"*",
        b"******",
        b"#",
        b"0",
        b"9",
    ),
    *(
        b"nan",
        b"inf",
        b"1e999",
        b"1e300",
        b"-99.9",
        b"-9999",
        b"999.9",
        b"366",
        b"86400",
        b"9" * 25,
        b"\xff",
        b"_",
    ),
    *("²".encode(), "٣".encode(), "\u2028".encode(), b"\x1c", b"\x0c"),
)


def damaged(data, random):
    """One to three of the accidents that befall files, chosen by a seeded `random.Random`."""
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        at, token = random.randrange(len(data) + 1), random.choice(_TOKENS)
        lines = data.split(b"\n")
        line = random.randrange(len(lines))
        match random.randrange(9):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + token + data[at:]
            case 2 | 3:
                data = data[:at] + token + data[at + len(token) :]
            case 4:
                data = data[:at] + bytes([random.randrange(256)]) + data[at + 1 :]
            case 5:
                data = data[:at] + data[at + random.randrange(1, 30) :]
            case 6:
                data = b"\n".join(
                    lines[:line] + random.choice(([], [random.choice(lines)])) + lines[line + 1 :]
                )
            case 7:
                start = max(data.rfind(mark, 0, at) for mark in b" ,;\n") + 1
                end = min(np.array([data.find(mark, at) for mark in b" ,;\n"]) % (len(data) + 1))
                data = data[:start] + token + data[end:]
            case 8:
                data = data[:at] + random.choice(b"0123456789 ").to_bytes() + data[at + 1 :]
    return data


def document(content, name="file.txt"):
    return Document(name, content.encode() if isinstance(content, str) else content)
