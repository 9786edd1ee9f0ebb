"""The shipped schemas are those of the types, and real output obeys them."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.results import schemas

RELEASED = sorted(Path(__file__).parents[1].glob("compatibility/*/output"))


def problems(name, content):
    schema = json.loads((schemas.FOLDER / f"{name}.schema.json").read_bytes())
    Draft202012Validator.check_schema(schema)
    return [
        f"{error.json_path}: {error.message:.200}"
        for error in Draft202012Validator(schema).iter_errors(content)
    ]


def problems_in(folder, names=("results", "bounds")):
    return [
        line for name in names for line in problems(name, json.loads((folder / f"{name}.json").read_bytes()))
    ]


def test_the_shipped_schemas_are_current():
    for file, text in schemas.generated().items():
        assert (schemas.FOLDER / file).read_text("utf-8") == text, "run python -m tropocert.results.schemas"


@pytest.mark.parametrize("fixture", ["example_folder", "real_folder"])
def test_output_obeys_them(fixture, request):
    assert problems_in(request.getfixturevalue(fixture)) == []


def test_so_does_that_of_earlier_releases():
    assert RELEASED
    assert [line for folder in RELEASED for line in problems_in(folder)] == []


@pytest.mark.parametrize("days", [1, 10])
def test_so_does_that_of_too_little_data(tmp_path, days):
    api.analyse(write_study(tmp_path, {"ABCD": simulated_station(days=days)}), out=tmp_path / "out", jobs=1)
    assert problems_in(tmp_path / "out", ["results", "bounds"][: 1 + (days > 1)]) == []


def test_a_wrong_key_or_type_is_found():
    results = json.loads((RELEASED[0] / "results.json").read_bytes())
    overall = results["models"]["unb3"]["overall"]
    overall["beta"], overall["sigma_m"] = overall.pop("beta_m"), "0.06"
    assert len(problems("results", results)) == 3
    assert problems("bounds", {"models": {"unb3": {"overall": {"beta_m": -1, "sigma_m": 0.06}}}})
