import pytest

from tests.formats import samples
from tests.formats.samples import DELAYS, document, read, refusal
from tropocert.errors import InputError
from tropocert.formats.decoding import decode
from tropocert.formats.registry import identify


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (samples.sinex_tro(), ("sinex-tro", ("delay",))),
        (samples.SINEX, ("sinex", ("stations",))),
        (samples.SUOMINET, ("suominet", ("delay", "weather"))),
        (samples.COST, ("cost-716", ("delay",))),
        (samples.BERNESE, ("bernese-trp", ("delay",))),
        (samples.TDP, ("gipsyx-tdp", ("delay",))),
        (DELAYS, ("table", ("delay",))),
        (samples.STATIONS, ("table", ("stations",))),
        (samples.WEATHER, ("table", ("weather",))),
        ("id,time,ztd,pressure,lat,lon,h\nA,2020-01-01,2.4,1000,1,2,3\n", ("table", ("delay", "weather"))),
    ],
)
def test_the_content_tells_the_format_and_its_roles(content, expected):
    assert identify(document(content, "misleading.zip")) == expected


@pytest.mark.requirement("INP-4")
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n<!DOCTYPE html>\n<html><title>Earthdata Login</title>", "a web page"),
        ("", "empty"),
        (" \r\n\n", "empty"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(50), "an xls workbook"),
        ("%PDF-1.7", "a PDF"),
        (bytes(range(256)), "NUL bytes"),
        ("The time at the station is noon.\nNothing more.\n", "neither a known format nor a table"),
        ('title = "x"\n[[reference]]\n', "a study file"),
    ],
)
def test_what_is_not_data_is_refused_for_what_it_is(content, cause):
    assert cause in refusal(content, name="abcd0010.20zpd.gz")
    with pytest.raises(InputError, match=cause):
        identify(document(content))


def test_a_login_page_is_recognised_whatever_the_settings_say():
    for options in ({"format": "sinex-tro"}, {"columns": {"time": 1, "ztd": 2}}):
        assert "a web page" in refusal("<html><body>Log in</body></html>", **options)


def test_a_file_under_the_wrong_key_or_format():
    assert "holds zenith delays, not surface weather" in refusal(samples.sinex_tro(), "weather")
    assert "Did you mean 'sinex-tro'" in refusal(DELAYS, format="sinex_tro")
    assert "does not begin with %=TRO" in refusal(DELAYS, format="sinex-tro")


def test_sinex_tro_beside_tables_with_columns():
    assert read(samples.sinex_tro(), columns={"time": 1, "ztd": 2}).format == "sinex-tro"


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_decoding(codec):
    assert decode(document("Zürich – 5 €\r\nb\rc\n".encode(codec))) == "Zürich – 5 €\nb\nc\n"


def test_a_stated_encoding():
    assert decode(document("Пулково".encode("cp1251")), "cp1251") == "Пулково"
    assert decode(document("Пулково".encode("utf-16")), "cp1251") == "Пулково"
    assert "not a text encoding" in refusal(DELAYS, encoding="klingon")
    assert "line 5: the text is not valid utf-8" in refusal(DELAYS.encode() + b"\xff", encoding="utf-8")
