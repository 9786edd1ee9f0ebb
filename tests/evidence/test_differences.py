import pytest

from tests.report import folders
from tropocert.api.auditing import diff
from tropocert.evidence.differences import changes


def listed(found):
    return [str(change) for change in found]


def test_a_pdf_and_its_folder_are_the_same(tmp_path):
    folder = folders.rendered_folder(tmp_path)
    assert diff(folder / "dossier.pdf", folder).same


@pytest.mark.requirement("AUD-8")
def test_verdicts_numbers_decisions_and_tables_are_named(tmp_path):
    old = folders.write_folder(tmp_path / "old", folders.results(), {"decisions.csv": b"head\nS000,keep\n"})
    document = folders.results()
    document["checks"][0]["verdict"] = "fail"
    document["stations"]["S001"]["n"] = 99
    files = {"decisions.csv": b"head\nS000,exclude\n", "tables/stations.csv": b"station,n\nA,1\nS000,100\n"}
    found = diff(old, folders.write_folder(tmp_path / "new", document, files))
    assert not found.same
    assert listed(found.verdicts) == ["m0.pass: pass → fail"]
    assert "stations.S001.n: 100 → 99" in listed(found.results)
    assert listed(found.decisions) == ["line 2: S000,keep → S000,exclude"]
    assert [change.where for change in found.tables] == ["tables/stations.csv.[A]"]
    assert not (found.inputs or found.settings or found.bounds)


def test_a_new_item_does_not_shift_the_others():
    cases = [{"station": "A", "date": "2020-01-02", "verdict": "kept"}]
    found = changes(cases, [{"station": "A", "date": "2020-01-01", "verdict": "review"}, *cases])
    assert [change.where for change in found] == ["[A 2020-01-01]"]


@pytest.mark.parametrize(
    ("old", "new", "differ"),
    [(0.1, 0.1 + 1e-14, False), (0.1, 0.1000001, True), (1, 1.0, False), (1, True, True), (None, 0.0, True)],
)
def test_only_rounding_noise_is_forgiven(old, new, differ):
    assert bool(list(changes(old, new))) is differ
