"""Ways in which people put two stations in one table. Each takes the stations and a `random.Random`."""

import io
from typing import NamedTuple

import netCDF4
import numpy as np
import pandas as pd
from scipy.io import savemat

from tests.formats.samples import workbook


class Station(NamedTuple):
    name: str
    time: pd.DatetimeIndex
    ztd_m: np.ndarray

    def frame(self, heading="ztd"):
        return pd.DataFrame({"time": self.time, heading: self.ztd_m})


def csv(frame):
    return frame.to_csv(index=False, lineterminator="\n")


def _heading(random):
    return random.choice(["ztd", "ztd", "ZTD (m)", "Retardo", "value"])


def _long(one, other, heading, random):
    frame = pd.concat([station.frame().assign(**{heading: station.name}) for station in (one, other)])
    return frame.sort_values("time", kind="stable") if random.random() < 0.5 else frame


def in_a_column(one, other, random):
    return csv(
        _long(
            one,
            other,
            random.choice(["Ort", "punto", "receiver_site", "Observatory", "station", "Standort"]),
            random,
        )
    )


def side_by_side(one, other, random):
    suffix, named = random.choice([".1", "_2", "", " (2)"]), random.random() < 0.7
    frames = [(s.frame().assign(station=s.name) if named else s.frame()) for s in (one, other)]
    return csv(pd.concat([frames[0], frames[1].add_suffix(suffix)], axis=1))


def a_column_each(one, other, random):
    first, second = (
        random.choice(["{}", "ztd_{}", "{} ZTD (m)", "ztd"]).format(s.name) for s in (one, other)
    )
    return csv(one.frame(first).merge(other.frame(second), "outer", on="time"))


def stacked(one, other, random):
    title = random.choice(["Station: {}", "# {}", "{}", "Site,{}", "--- {} ---", "# Delays at {} in metres"])
    lower = csv(other.frame(_heading(random)))
    lower = lower.partition("\n")[2] if random.random() < 0.3 else lower
    top = title.format(one.name) + "\n" if random.random() < 0.8 or title.count(" ") > 3 else ""
    return top + csv(one.frame()) + random.choice(["", "\n"]) + title.format(other.name) + "\n" + lower


def a_sheet_each(one, other, random):
    sheets, named = {}, random.random() < 0.5
    for at, (station, heading) in enumerate([(one, "ztd"), (other, _heading(random))]):
        frame = station.frame(heading).assign(station=station.name) if named else station.frame(heading)
        title = random.choice([station.name, f"ZTD {station.name}", f"Sheet{at + 1}"])
        sheets[title] = [list(frame), *frame.astype(object).to_numpy().tolist()]
    return workbook(**sheets)


def a_variable_a_row(one, other, random):
    return csv(_long(one, other, "variable", random).rename(columns={"ztd": "value"}))


def in_parquet(one, other, random):
    return _long(one, other, random.choice(["station", "Ort"]), random).to_parquet()


def a_structure_each(one, other, random):
    days = {s.name: s.time.to_julian_date().to_numpy() - 1_721_058.5 for s in (one, other)}
    savemat(file := io.BytesIO(), {s.name: {"time": days[s.name], "ztd": s.ztd_m} for s in (one, other)})
    return file.getvalue()


def along_a_dimension(one, other, random):
    frame = one.frame("a").merge(other.frame("b"), "outer", on="time")
    dataset = netCDF4.Dataset("memory", "w", memory=1)
    dataset.createDimension("t", len(frame))
    dataset.createDimension("s", 2)
    time = dataset.createVariable("time", "f8", ("t",))
    time.units = "minutes since 2021-01-01 08:00 +08:00"
    time[:] = (frame.time - pd.Timestamp("2021")) / pd.Timedelta("1min")
    dataset.createVariable("ztd", "f4", ("t", "s"))[:] = np.ma.masked_invalid(frame[["a", "b"]].to_numpy())
    names = dataset.createVariable(random.choice(["station_name", "where"]), str, ("s",))
    names[:] = np.array([one.name, other.name], object)
    return bytes(dataset.close())


LAYOUTS = (
    *(in_a_column, side_by_side, a_column_each, stacked, a_sheet_each, a_variable_a_row),
    *(in_parquet, a_structure_each, along_a_dimension),
)
