import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tropocert import api
from tropocert.cli.main import app
from tropocert.models import geoid

pytestmark = pytest.mark.requirement("NEW-10")
OVERALL = {"beta_m": 0.09, "sigma_m": 0.06}
DOMAIN = {"lat_min_deg": -55, "lat_max_deg": 55, "height_min_m": 0, "height_max_m": 2000}
DOMAIN |= {"start": "2010-01-01", "end": "2020-12-31"}
BY_HEIGHT = [
    {"height_m": -200, "beta_m": 0.11, "sigma_m": 0.07},
    {"height_m": 1800, "beta_m": 0.09, "sigma_m": 0.05},
]
FRANKFURT, SAHARA, MCMURDO = (50.03, 8.57, 111), (16, 17.5, 300), (-77.85, 166.67, 24)


def bounds(model="unb3", domain=DOMAIN, **parts):
    new_sites = {"coverage": 0.99, "confidence": 0.95, "by_height": BY_HEIGHT} | parts
    return {"models": {model: {"overall": OVERALL, "domain": domain, "new_sites": new_sites}}}


def station(lat_deg, lon_deg, height_m):
    return {"station": "HERE", "lat_deg": lat_deg, "lon_deg": lon_deg, "height_m": height_m}


@pytest.fixture
def command(tmp_path):
    (tmp_path / "bounds.json").write_text(json.dumps(bounds()))
    return lambda *words: CliRunner().invoke(
        app, ["lookup", str(tmp_path), *map(str, words)], catch_exceptions=False
    )


@pytest.mark.parametrize(
    ("height_m", "pair"), [(-200, (0.11, 0.07)), (800, (0.1, 0.06)), (801, (0.1, 0.06)), (3000, (0.09, 0.05))]
)
def test_the_bound_is_interpolated_rounded_up_and_level_above(height_m, pair):
    answer = api.lookup(bounds(), 50, 8, height_m)
    assert (answer["claimed"], (answer["beta_m"], answer["sigma_m"]), answer["reasons"]) == (True, pair, [])


@pytest.mark.parametrize(
    ("given", "place", "words"),
    [
        (bounds(), (50, 8, -201), "below -200 m"),
        (bounds(), (56, 8, 0), "outside the latitudes"),
        (bounds(), SAHARA, "predicts a bias of +0.15"),
        (bounds(domain=None), MCMURDO, "predicts a bias"),
        (bounds("gpt2w"), MCMURDO, "outside the latitudes"),
        (bounds(climatology={"rms_m": 0.06}), FRANKFURT, "error of 0.060 m"),
        (bounds(stations=[station(-9, 0, 0), station(45, 0, 0)]), FRANKFURT, "-9.00° to 45.00°"),
        (bounds(stations=[station(16.5, 17.5, 801), station(0, 0, 0)]), SAHARA, "a station is needed"),
        (bounds("mine", climatology={"rms_m": 0.01}), FRANKFURT, "not installed"),
        ({"models": {"unb3": {"overall": OVERALL}}}, FRANKFURT, "no bound for new sites"),
        (Path(__file__).parents[1] / "compatibility/1.0.0/output", FRANKFURT, "release 1.0.0 made none"),
    ],
)
def test_no_claim_comes_with_its_reason_and_no_number(given, place, words):
    answer = api.lookup(given, *place)
    assert (answer["claimed"], answer["beta_m"], answer["sigma_m"]) == (False, None, None)
    assert words in " ".join(answer["reasons"])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (bounds(stations=[station(16.5, 17.5, 700)]), "HERE, whose own data decides"),
        (bounds("gpt2w"), "cannot test this model"),
        (bounds(climatology=None), "cannot test this model"),
    ],
)
def test_a_claim_that_the_climatology_did_not_test_says_so(given, words):
    answer = api.lookup(given, *SAHARA)
    assert answer["claimed"]
    assert words in " ".join(answer["notes"])


def test_the_command_says_which_height_is_meant(command):
    place = ("--lat", 50.03, "--lon", 8.57)
    assert (
        "111 m above sea level\nβ = 0.1069 m, σ = 0.0669 m, for 99 % of new sites"
        in command(*place, "--height", 111).stdout
    )
    answer = json.loads(command(*place, "--height-ell", 111, "--model", "UNB3", "--json").stdout)
    assert answer["height_m"] == pytest.approx(111 - geoid.undulation_m(50.03, 8.57))
    refused = command("--lat", 16, "--lon", 17.5, "--height", 300)
    assert (refused.exit_code, refused.stdout.splitlines()[1]) == (0, "No bound is claimed.")


def test_every_row_of_a_list_of_airports_gets_an_answer(command, tmp_path):
    (tmp_path / "airports.csv").write_text(
        '"id","ident","name","latitude_deg","longitude_deg","elevation_ft"\n'
        '1,"AAAA","One, the first",50.03,8.57,364\n2,"BBBB","Two",16,17.5,984\n'
        '3,"CCCC","Three",10,10,\n4,"DDDD","Four",95,0,0\n'
    )
    answers = json.loads(command("--places", tmp_path / "airports.csv", "--json").stdout)
    assert [(one["name"], one["claimed"]) for one in answers] == [("AAAA", True)] + [
        (4 * c, False) for c in "BCD"
    ]
    assert answers[0]["height_m"] == pytest.approx(110.9, abs=0.1)
    assert "line 4: the height is missing" in answers[2]["reasons"][0]
    rows = list(csv.DictReader(command("--places", tmp_path / "airports.csv", "--csv").stdout.splitlines()))
    assert [row["beta_m"] for row in rows] == ["0.1069", "", "", ""]
    assert "claimed at 1 of 4 places" in command("--places", tmp_path / "airports.csv").stdout
    (tmp_path / "other.csv").write_text("Name;Lat;Lon;Height (m)\nOne;50,03;8,57;111\n")
    assert api.lookup(bounds(), places=tmp_path / "other.csv")[0]["beta_m"] == 0.1069


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon,elevation\n1,2,3\n", "may be in feet or in metres"),
        ("lat,lon\n1,2\n", "a height"),
        ("a,b\n1,2\n", "no row names a latitude"),
        ("lat,lon,height\n", "lists no place"),
        ("lat,lon,height\n1,2,3\n1,east,3\n", "line 3: 'east' is not a number"),
        ("name,lat,lon,height\nGate,4,50,8,3\n", "line 2: the row has 5 cells"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, cause):
    (tmp_path / "places.csv").write_text(text)
    with pytest.raises(api.InputError, match=cause):
        api.lookup(bounds(), places=tmp_path / "places.csv")


@pytest.mark.parametrize(
    ("given", "place", "options", "cause"),
    [
        (bounds(), (91, 0, 0), {}, "not a place on Earth"),
        (bounds(), (0, 0, float("nan")), {}, "height is missing"),
        (bounds(), (0, 0, 30_000), {}, "not on the ground"),
        (bounds(), (0, 0), {}, "one height"),
        (bounds(), (0, 0, 0), {"model": "unb"}, "Did you mean 'unb3'"),
        (bounds(by_height=BY_HEIGHT[::-1]), (0, 0, 0), {}, "heights must rise"),
        (bounds(coverage=99), (0, 0, 0), {}, "coverage should be less than 1"),
    ],
)
def test_bad_input_is_an_error(given, place, options, cause):
    with pytest.raises(api.InputError, match=cause):
        api.lookup(given, *place, **options)
