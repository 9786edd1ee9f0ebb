import json

import pytest

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.pipeline.published import parse_bounds

OVERALL = '"overall": {"beta_m": 0.15, "sigma_m": 0.06}'


def parse(text, encoding="utf-8"):
    return parse_bounds(Document("bounds.json", text.encode(encoding)))


def entry(text):
    return f'{{"models": {{"unb3": {{\n{text}}}}}}}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_bound_typed_from_a_paper_is_enough(encoding):
    parts = parse(entry('"overall": {"beta_m": 0, "sigma_m": 0.12}, "groups": []'), encoding)["models"][
        "unb3"
    ]
    assert (list(parts), parts["overall"]["beta_m"], parts["overall"]["sigma_m"]) == (["overall"], 0, 0.12)


def test_everything_that_a_run_publishes_is_kept(real_folder):
    text = (real_folder / "bounds.json").read_text("utf-8")
    assert parse(text) == json.loads(text)


@pytest.mark.requirement("PRO-9")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (entry(OVERALL + ","), "line 2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[1]", "the file must be a JSON object"),
        ("{}", "'models' is missing"),
        ('{"models": {}}', "publishes no bound"),
        ('{"checks": [], "models": {}}', "holds results, not bounds"),
        ('{"format_version": 2, "models": 5}', "format_version is 2. This tropocert reads version 1"),
        (entry(""), "'models.unb3.overall' is missing"),
        (entry('"overall": null'), "overall must be a JSON object"),
        (entry('"overall": {"beta_m": 0.1}'), "'models.unb3.overall.sigma_m' is missing"),
        (entry(OVERALL + ',\n"group": []'), "line 3: unknown key 'models.unb3.group'. Did you mean 'groups'"),
        (entry(OVERALL + ", " + OVERALL), "'overall' is given twice"),
        (f'{{"models": {{"unb3": {{{OVERALL}}}, "UNB3": {{{OVERALL}}}}}}}', "'unb3' is given twice"),
        (entry(OVERALL.replace("0.06", "-0.06")), "sigma_m should be greater than or equal to 0, not -0.06"),
        (entry(OVERALL.replace("0.06", "NaN")), "sigma_m should be a finite number"),
        (entry(OVERALL.replace("0.06", "1e999")), "sigma_m should be a finite number"),
        (entry(OVERALL.replace("0.06", "1" + "0" * 400)), "sigma_m should be a"),
        (entry(OVERALL.replace("0.06", '"0.06"')), 'sigma_m should be a valid number, not "0.06"'),
        (entry(OVERALL.replace("0.06", "true")), "sigma_m should be a valid number, not true"),
        (
            entry(OVERALL + ', "groups": [{"lat_min_deg": 9, "lat_max_deg": 0, "beta_m": 1, "sigma_m": 1}]'),
            r"groups\[0\]: lat_min_deg is above lat_max_deg",
        ),
        (
            entry(
                OVERALL + ', "groups": [{"lat_min_deg": true, "lat_max_deg": 9, "beta_m": 1, "sigma_m": 1}]'
            ),
            "lat_min_deg should be a valid number, not true",
        ),
        (
            entry(OVERALL + ', "extremes": {"bands": [{"lat_min_deg": 0, "lat_max_deg": 10, "bsm": null}]}'),
            r"bands\[0\]: a band needs bcm_sigma_m or bsm",
        ),
        (
            entry(
                OVERALL
                + ', "extremes": {"bands": [\n{"lat_min_deg": 0, "lat_max_deg": 10, "bcm_sigma_m": 1},\n'
                '{"lat_min_deg": 0, "lat_max_deg": 10,\n"bcm_sigma": 1}]}'
            ),
            r"line 5: unknown key 'models.unb3.extremes.bands\[1\].bcm_sigma'. Did you mean 'bcm_sigma_m'",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_tested_is_refused(text, message):
    with pytest.raises(InputError, match=rf"bounds\.json.*{message}"):
        parse(text)
