from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tropocert.report import numbers


def value_of(text):
    return Decimal(text.replace("−", "-").replace(",", ""))


@pytest.mark.requirement("DOS-9")
@given(st.floats(-1e4, 1e4), st.integers(0, 5))
def test_bounds_round_up_and_margins_down_by_less_than_a_digit(number, digits):
    exact, step = Decimal(repr(number)), Decimal(1).scaleb(-digits)
    assert 0 <= value_of(numbers.up(number, digits)) - exact <= step
    assert 0 <= exact - value_of(numbers.down(number, digits)) <= step


@pytest.mark.parametrize(
    ("name", "arguments", "text"),
    [
        ("up", (0.07,), "0.0700"),
        ("down", (-1e-9, 1), "−0.1"),
        ("num", (-1234.56, 1), "−1,234.6"),
        ("num", (-1e-9,), "0.000"),
        ("num", ("0.25", 2), "0.25"),
        ("signed", (0.3771,), "+0.377"),
        ("mm", (0.0624,), "62"),
        ("sig", (0.012345,), "0.0123"),
        ("sig", (1.64e-6, 2), "1.6 × 10<sup>−6</sup>"),
        ("percent", (0.99999,), "> 99.9 %"),
        ("percent", (1e-6,), "< 0.1 %"),
        ("percent", (1,), "100.0 %"),
        ("count", (1, "station"), "1 station"),
        ("count", (1200, "geometry", "geometries"), "1,200 geometries"),
        ("lat", (-31.14,), "31.1° S"),
        ("lon", (249.1,), "110.9° W"),
        ("duration", (300,), "5 min"),
        ("duration", (7 * 86_400,), "7 d"),
        ("powers", ("<K> = 1.4e-06, 1e-06",), "&lt;K&gt; = 1.4 × 10<sup>−6</sup>, 10<sup>−6</sup>"),
        ("series", (["A", "<B>", "C"],), "A, &lt;B&gt; and C"),
        ("series", ("ABCDEF", 3), "A, B and 4 more"),
    ],
)
def test_forms(name, arguments, text):
    assert numbers.FILTERS[name](*arguments).replace("\u00a0", " ") == text


@pytest.mark.parametrize("name", sorted(set(numbers.FILTERS) - {"series", "powers"}))
def test_a_missing_value_is_a_dash(name):
    assert numbers.FILTERS[name](None) == "–"
