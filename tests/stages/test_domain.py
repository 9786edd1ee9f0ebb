import json

import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.models import geoid

pytestmark = pytest.mark.requirement("NEW-1")
WIDE = {"beta_m": 0.2, "sigma_m": 0.1}
DOMAIN = {"lat_min_deg": 0, "lat_max_deg": 50, "height_min_m": 0, "height_max_m": 900}
DOMAIN |= {"start": "2020-01-01", "end": "2020-01-20"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    stations = {
        "LOWS": simulated_station(-12.34567),
        "HIGH": simulated_station(40, 10, 1500, start="2020-01-11"),
    }
    return write_study(tmp_path_factory.mktemp("domain"), stations)


def check(study, domain):
    (study.parent / "given.json").write_text(
        json.dumps({"models": {"unb3": {"overall": WIDE, "domain": domain}}})
    )
    return api.check(study, against=study.parent / "given.json", jobs=1)


def test_the_bound_command_states_a_domain_that_holds_its_own_data(study, tmp_path):
    api.bound(study, out=tmp_path, jobs=1)
    domain = json.loads((tmp_path / "bounds.json").read_bytes())["models"]["unb3"]["domain"]
    assert domain == {
        "lat_min_deg": -12.3457,
        "lat_max_deg": 40,
        "height_min_m": pytest.approx(100 - geoid.undulation_m(-12.34567, 10), abs=1),
        "height_max_m": pytest.approx(1500 - geoid.undulation_m(40, 10), abs=1),
        "start": "2020-01-01T00:00:00Z",
        "end": "2020-01-30T23:00:00Z",
    }
    assert check(study, domain)["outside_domain"] == {"unb3": {}}


def test_check_names_the_data_outside_the_domain(study):
    outcome = check(study, DOMAIN)
    assert outcome["outside_domain"] == {"unb3": {"LOWS": ["south"], "HIGH": ["above", "after"]}}
    (warning,) = (text for text in outcome["warnings"] if "outside the bounds' domain" in text)
    assert "1 station south of 0° (LOWS)" in warning
    assert "1 station with data after 2020-01-20 (HIGH)" in outcome["notes"][0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"end": "soon"}, "a date such as"),
        ({"end": "2020-13-01"}, "domain.end"),
        ({"end": "2019-01-01"}, "end is before start"),
        ({"lat_min_deg": 60}, "lat_min_deg is above"),
        ({"height_max_m": -1}, "height_min_m is above"),
        ({"ends": "2020-01-01"}, "Did you mean 'end'"),
    ],
)
def test_a_faulty_domain_is_refused(study, change, cause):
    with pytest.raises(InputError, match=cause):
        check(study, DOMAIN | change)
