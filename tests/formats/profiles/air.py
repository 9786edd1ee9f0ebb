"""An atmosphere known in closed form, and small files of it in each format."""

import numpy as np

from tropocert.analysis.profiles import Profiles
from tropocert.formats import containers, registry
from tropocert.formats.base import Document, Limits, ReadOptions

STANDARD_HPA = np.array([1010.0, 1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100])


def air(pressure_hpa=STANDARD_HPA, surface_vapour_hpa=20.0):
    """Temperature, vapour pressure and geopotential height, in fine steps from 1010 hPa at sea level."""
    log_hpa = np.linspace(np.log(1010), np.log(0.001), 40_000)
    temperature_k = np.maximum(298 + 49 * (log_hpa - log_hpa[0]), 298 + 49 * np.log(200 / 1010))
    vapour_hpa = surface_vapour_hpa * (np.exp(log_hpa) / 1010) ** 4.5
    virtual_k = temperature_k / (1 - 0.378 * vapour_hpa / np.exp(log_hpa))
    steps_m = 287.053 / 9.80665 * (virtual_k[1:] + virtual_k[:-1]) / 2 * -np.diff(log_hpa)
    height_m = np.concatenate([[0], np.cumsum(steps_m)])
    return [np.interp(-np.log(pressure_hpa), -log_hpa, one) for one in (temperature_k, vapour_hpa, height_m)]


def profile(pressure_hpa=STANDARD_HPA, surface_vapour_hpa=20.0):
    return Profiles(*np.array([pressure_hpa, *air(pressure_hpa, surface_vapour_hpa)])[:, None])


def levels():
    """A row a level: hPa, geopotential metres, °C and per cent, by Bolton's saturation pressure."""
    temperature_k, vapour_hpa, height_m = air()
    celsius = temperature_k - 273.15
    humidity_pct = 100 * vapour_hpa / (6.112 * np.exp(17.67 * celsius / (celsius + 243.5)))
    return np.column_stack([STANDARD_HPA, height_m, celsius, humidity_pct])


def igra_text(table=None, when="2020 01 02 12 1130", position=(45, 10), surface="21"):
    table = levels() if table is None else table
    lat, lon = (round(degrees * 1e4) for degrees in position)
    lines = [f"#ITM00016000 {when} {len(table):4} ncdc-gts          {lat:7} {lon:8}"]
    for index, row in enumerate(np.nan_to_num(np.rint(table * [100, 1, 10, 10]), nan=-9999).astype(int)):
        kind = "10" if index else surface
        lines.append(f"{kind} -9999 {row[0]:6}B{row[1]:5}B{row[2]:5}A{row[3]:5} -9999 -8888 -9999 ")
    return "\n".join(lines) + "\n"


def wyoming_table():
    names = "".join(f"{name:>7}" for name in ("PRES", "HGHT", "TEMP", "DWPT", "RELH"))
    rows = [f"{p:7.1f}{z:7.0f}{t:7.1f}       {rh:7.1f}" for p, z, t, rh in levels()]
    return "\n".join(
        ["-" * 35, names, "    hPa      m      C      C      %", "-" * 35, " 1025.0   -130", *rows, ""]
    )


def wyoming_facts(stamp="950102/1200"):
    facts = {"Station number": 16000, "Observation time": stamp}
    facts |= {"Station latitude": 45.0, "Station longitude": 10.0, "Station elevation": 0.0}
    return "".join(f"{name:>43}: {value}\n" for name, value in facts.items())


def read(content, name="file.txt", role="delay", **options):
    data = content.encode() if isinstance(content, str) else content
    return registry.read(Document(name, data), role, ReadOptions(**options))


def documents(path):
    return list(containers.unpack(path.name, path.read_bytes(), Limits()))


def read_file(path, role="delay", **options):
    return registry.read(documents(path)[0], role, ReadOptions(**options))


def short(value):
    """A test's name, without the whole file in it."""
    return value if isinstance(value, str) and len(value) < 50 else ""
