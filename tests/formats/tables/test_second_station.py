"""However a second station is added to a table, its rows are read as its own or the table is refused."""

import os
from random import Random

import numpy as np
import pandas as pd
import pytest

from tests.formats.samples import read, rows
from tests.formats.tables.layouts import LAYOUTS, Station
from tropocert.errors import InputError

pytestmark = pytest.mark.requirement("TAB-3")

ROUNDS = int(os.environ.get("TROPOCERT_FUZZ", "25"))


def stations(random):
    """At the same epochs, by turns or one after the other, and with delays that may be much alike."""
    names = random.choice(
        [("AAAA", "BBBB"), ("WTZR00DEU", "P014"), ("Wettzell", "Potsdam"), ("aaaa", "bbbb")]
    )
    starts = "2021-03-01", random.choice(["2021-03-01", "2021-03-01 00:30", "2021-03-09"])
    for name, start, usual_m in zip(names, starts, (2.4, random.choice([2.41, 2.1, 1.7])), strict=True):
        count = random.choice([12, 30])
        walk_m = np.cumsum([random.gauss(0, 0.003) for _ in range(count)])
        yield Station(name, pd.date_range(start, periods=count, freq="h"), (usual_m + walk_m).round(4))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_row_is_unread_or_under_the_other_name(layout):
    understood = 0
    for seed in range(ROUNDS):
        random = Random(seed)
        both = list(stations(random))
        try:
            reading = read(layout(*both, random), name="AAAA_2021.csv")
        except InputError as error:
            assert "delete the line" not in str(error)
            continue
        expected = [
            (one.name.upper(), f"{time.isoformat()}Z", ztd_m)
            for one in both
            for time, ztd_m in zip(one.time, one.ztd_m, strict=True)
        ]
        assert sorted(rows(reading)) == sorted(expected), seed
        understood += 1
    assert understood >= ROUNDS / 10
