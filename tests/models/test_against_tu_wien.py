import csv
import gzip
from dataclasses import replace

import numpy as np
import pytest

from tests.models.expected import assert_matches, case, cases, slant_m
from tropocert.errors import InputError
from tropocert.models import askne_nordius, gpt, niell, vmf1, vmf3
from tropocert.models.base import Place, Split
from tropocert.models.gpt_grid import BUILT_IN, parse_grid
from tropocert.models.registry import get_model

MEAN_ALONE = np.eye(5, 1)
VIENNA = Place(48.2, 16.37, 156, 111), np.array([1_343_865_600]), np.array([5.0])


@pytest.fixture(scope="module")
def files(shared):
    folder = shared / "data/grids"
    return {
        "gpt2w": gzip.decompress((folder / "gpt2_5w.grd.gz").read_bytes()),
        "gpt3": gzip.decompress((folder / "gpt3_5.grd.gz").read_bytes()),
        "vmf3": (folder / "vmf3_bc_coefficients.csv").read_bytes(),
    }


def weather(grid, row, season):
    air = gpt.climate(grid, row.place, season)
    values = air.pressure_hpa, air.vapour_pressure_hpa, air.mean_temperature_k, air.vapour_decrease
    return dict(zip(("p_hPa", "e_hPa", "Tm_K", "lambda"), values, strict=True))


@pytest.mark.requirement("MOD-3")
@pytest.mark.parametrize(("name", "file"), [("gpt2w", "gpt2w_1deg_vmf1.csv"), ("gpt3", "gpt3_5deg_vmf3.csv")])
def test_weather_zenith_delays_and_mapping(shared, files, name, file):
    is_gpt3 = name == "gpt3"
    model = get_model(name, files if is_gpt3 else None)
    grid = parse_grid(name, files[name]) if is_gpt3 else BUILT_IN
    for row in cases(shared, file, 360):
        season = (gpt.gpt3_season if is_gpt3 else gpt.gpt2w_season)(row.time_s)
        assert_matches(row, **weather(grid, row, MEAN_ALONE if row.static else season))
        if not row.static:
            zenith = model.zenith(row.place, row.time_s, None)
            factor = model.mapping(row.place, row.time_s, row.elevation_deg)
            assert_matches(row, zhd_m=zenith.hydrostatic, zwd_m=zenith.wet, slant_m=slant_m(zenith, factor))
            assert_matches(row, mh=factor.hydrostatic, mw=factor.wet)


@pytest.mark.requirement("MOD-3")
def test_gpt3_without_files_has_the_zenith_delays_of_gpt3_at_one_degree(shared):
    for row in cases(shared, "gpt3_1deg_met.csv", 100):
        assert_matches(row, **weather(BUILT_IN, row, gpt.gpt3_season(row.time_s)))
        gravity = 1 - 0.00266 * np.cos(2 * np.radians(row.lat_deg)) - 2.8e-7 * row.height_ell_m
        zenith = get_model("gpt3").zenith(row.place, row.time_s, None)
        assert zenith.hydrostatic[0] == pytest.approx(0.0022768 * row.p_hPa / gravity, abs=1e-8)


@pytest.mark.requirement("MOD-3")
@pytest.mark.parametrize(("name", "season"), [("gpt2w", gpt.gpt2w_season), ("gpt3", gpt.gpt3_season)])
def test_the_built_in_grid_gives_the_verification_tables_to_half_a_printed_digit(shared, name, season):
    for row in cases(shared, f"published_{name}_1deg_tuwien.csv", 600):
        if abs(row.lat_deg) < 90:
            ours = weather(BUILT_IN, row, season(row.time_s))
            assert_matches(row, 0.00005 + 1e-9, **{"lambda": ours.pop("lambda")})
            assert_matches(row, 0.005 + 1e-9, **ours)
            if name == "gpt2w":
                a = gpt.a_coefficients(BUILT_IN, row.place, season(row.time_s))
                assert_matches(row, 5e-8 + 1e-12, ah=a.hydrostatic, aw=a.wet)


@pytest.mark.requirement("MOD-3")
def test_the_vienna_functions(shared, files):
    series = vmf3.parse_coefficients(files["vmf3"])
    for file, factors in (
        ("vmf1_ht.csv", vmf1.factors),
        ("vmf3_ht.csv", lambda *rest: vmf3.factors(series, *rest)),
    ):
        for row in cases(shared, file, 360):
            factor = factors(Split(row.ah, row.aw), row.place, row.time_s, row.elevation_deg)
            assert_matches(row, mh=factor.hydrostatic, mw=factor.wet)


def test_the_examples_in_the_headers_of_published_routines(shared, files):
    with (shared / "expected/published_vectors.csv").open() as stream:
        vectors = [
            one for one in csv.DictReader(stream) if one["output"] not in ("T_degC", "dT_K_per_km", "undu_m")
        ]
    assert len(vectors) >= 20
    for vector in vectors:
        values = {"height_ell_m": 0} | dict(pair.split("=") for pair in vector["inputs"].split(";"))
        if "lat_rad" in values:
            values["lat_deg"] = np.degrees(float(values["lat_rad"]))
            values["elev_deg"] = 90 - np.degrees(float(values["zenith_rad"]))
        row, model = case(values), vector["model"]
        tolerance = (
            1e-3
            if "tolerance" in vector["note"]
            else max(1e-8, 0.5 * 0.1 ** len(vector["expected"].split(".")[1]))
        )
        if model == "gpt2w_1deg":
            season = MEAN_ALONE if row.static else gpt.gpt2w_season(row.time_s)
            a = gpt.a_coefficients(BUILT_IN, row.place, season)
            ours = weather(BUILT_IN, row, season) | {"ah": a.hydrostatic, "aw": a.wet}
        elif model == "asknewet":
            m_per_k = 8.3143 / 0.028965 / 9.80665
            ours = {"zwd_m": askne_nordius.wet_delay_m(row.e_hPa, row.Tm_K, float(values["lambda"]), m_per_k)}
        else:
            where = row.place, row.time_s, row.elevation_deg
            if model == "niell":
                factor = niell.mapping(*where)
            elif model == "vmf3":
                factor = vmf3.factors(vmf3.parse_coefficients(files["vmf3"]), Split(row.ah, row.aw), *where)
            else:
                factor = vmf1.factors(Split(row.ah, row.aw), *where)
            ours = {"mh": factor.hydrostatic, "mw": factor.wet}
        assert ours[vector["output"]] == pytest.approx(float(vector["expected"]), abs=tolerance), vector


def test_vmf3s_coefficients_are_read_from_matlab_matrices_too(files):
    series = vmf3.parse_coefficients(files["vmf3"])
    routine = "function [mfh, mfw] = vmf3_ht(ah, aw)\n" + "".join(
        f"{kind}nm_{name} = [{'; '.join(' '.join(map(repr, row)) for row in matrix.tolist())}];\n"
        for name, pair in zip(("bh", "bw", "ch", "cw"), series, strict=True)
        for kind, matrix in zip("ab", pair, strict=True)
    )
    assert np.array_equal(vmf3.parse_coefficients(routine.encode()), series)


@pytest.mark.requirement("MOD-6")
def test_gpt3_says_that_its_mapping_is_a_substitute():
    model = get_model("gpt3")
    assert "in place of VMF3" in model.mapping_name
    assert "substitute" in model.note
    assert model.mapping(*VIENNA) == get_model("gpt2w").mapping(*VIENNA)


@pytest.mark.requirement("MOD-6")
def test_gpt3_is_labelled_vmf3_only_with_both_files(files):
    whole, half = get_model("gpt3", files), get_model("gpt3", {"gpt3": files["gpt3"]})
    assert whole.mapping_name == "VMF3"
    assert "substitute" not in whole.note
    assert "5° grid" in whole.note
    assert "substitute" in half.note
    with pytest.raises(InputError, match="without the gpt3 grid"):
        get_model("gpt3", {"vmf3": files["vmf3"]})


def test_the_five_degree_grids_share_their_weather(files):
    season, place = gpt.gpt3_season(VIENNA[1]), replace(VIENNA[0], lon_deg=-16.37)
    one, other = (gpt.climate(parse_grid(name, files[name]), place, season) for name in ("gpt2w", "gpt3"))
    assert one == other


def test_a_crossed_cut_or_shuffled_file_is_refused(files):
    lines = files["gpt3"].splitlines(keepends=True)
    for grids, cause in (
        ({"gpt3": files["gpt2w"]}, "44 columns"),
        ({"gpt3": files["gpt3"][:-200]}, "not a whole table"),
        ({"gpt3": b"".join(lines[:-1])}, "2,591 rows"),
        ({"gpt3": b"".join(lines[::-1])}, "out of order"),
        ({"gpt3": b"<html>Log in</html>"}, "not a whole table"),
        (files | {"vmf3": files["vmf3"][:-500]}, "does not hold VMF3"),
        ({"gtp3": b""}, "Did you mean 'gpt3'"),
    ):
        with pytest.raises(InputError, match=cause):
            get_model("gpt3", grids)
