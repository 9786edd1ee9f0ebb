"""Which differences in results other software excuses, on attachments alone."""

import json
from pathlib import Path

import pytest

from tropocert import __version__
from tropocert.evidence.dossier import Dossier
from tropocert.evidence.reproduction import check_results
from tropocert.evidence.verification import Step, Verification


def dossier(beta_m=0.1, sigma_n=3.0, shape=0.01, risk=1e-9, note="", inputs="a", machine="here", **software):
    model = {"overall": {"beta_m": beta_m}, "extremes": {"sigma_n": sigma_n}}
    fitted = {"shape": shape, "risk": risk, "note": note}
    files = {
        "bounds.json": {"models": {"m": model}},
        "results.json": {"checks": [], "findings": [], "models": {"m": fitted}, "inputs": {"sources": []}},
        "manifest.json": {
            "format_version": 1, "outputs": {}, "study": {}, "settings": {}, "reference_data": {},
            "inputs": {"sha256": inputs}, "machine": machine,
            "software": {"tropocert": __version__, "numpy": "2.4", "matplotlib": "3.11", **software},
        },
    }  # fmt: skip
    return Dossier(
        Path("absent/dossier.pdf"), {name: json.dumps(one).encode() for name, one in files.items()}
    )


@pytest.mark.requirement("AUD-9", "AUD-10")
@pytest.mark.parametrize(
    ("issued", "outcome"),
    [
        ({"shape": 0.01000002}, "agrees"),
        ({"numpy": "2.1", "tropocert": "1.0.0"}, "agrees"),
        ({"risk": 2e-9}, "differs"),
        ({"beta_m": 0.0999}, "differs"),
        ({"beta_m": 0.0999, "matplotlib": "3.10"}, "differs"),
        ({"beta_m": 0.0999, "numpy": "2.1"}, "not_checked"),
        ({"beta_m": 0.0999, "machine": "there"}, "not_checked"),
        ({"beta_m": 0.0997, "numpy": "2.1"}, "differs"),
        ({"sigma_n": 2.9, "numpy": "2.1"}, "not_checked"),
        ({"sigma_n": 2.0, "numpy": "2.1"}, "differs"),
        ({"beta_m": 0.05, "tropocert": "1.0.0"}, "not_checked"),
        ({"beta_m": 0.05, "note": "A plug-in from absent-model 0.3. Its note."}, "not_checked"),
        ({"inputs": "b", "tropocert": "1.0.0"}, "differs"),
    ],
)
def test_other_software_excuses_only_what_it_can_explain(issued, outcome):
    assert check_results(dossier(**issued), dossier()).outcome == outcome


@pytest.mark.requirement("AUD-10")
def test_a_forged_release_never_reads_as_verified():
    step = check_results(dossier(beta_m=0.05, tropocert="1.0.0"), dossier())
    assert "tropocert 1.0.0" in step.detail and "unconfirmed" in step.detail
    assert step.unconfirmed == (
        "bounds.json models.m.overall.beta_m: the dossier has 0.05, the recomputation 0.1",
    )
    others = [Step(name, "agrees", "") for name in ("inputs", "rendering")]
    assert not Verification("id", "pass", False, (step, *others)).complete


def test_only_warnings_about_the_folder_may_differ():
    def warned(warnings, about_folder):
        one = dossier()
        results = one.json("results.json") | {
            "warnings": warnings,
            "inputs": {"folder_warnings": about_folder},
        }
        return Dossier(one.path, one.files | {"results.json": json.dumps(results).encode()})

    assert check_results(warned(["unread", "real"], ["unread"]), warned(["real"], [])).outcome == "agrees"
    assert check_results(warned([], ["real"]), warned(["real"], [])).outcome == "differs"
