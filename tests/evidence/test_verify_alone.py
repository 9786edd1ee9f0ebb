import pikepdf
import pytest

from tests.evidence.tampering import differences, edited, forge_hashes, outcomes, paint_over, replace_in
from tests.report import folders
from tropocert.api.auditing import verify
from tropocert.errors import InputError


@pytest.fixture
def path(tmp_path):
    return folders.rendered_folder(tmp_path) / "dossier.pdf"


@pytest.mark.requirement("AUD-1")
def test_it_says_what_it_did_not_check(path):
    verification = verify(path)
    assert verification.ok
    assert verification.simulated
    assert outcomes(verification) == {
        **dict.fromkeys(["attachments", "pages", "identifier"], "agrees"),
        **dict.fromkeys(["signature", "inputs", "recomputation", "rendering"], "not_checked"),
    }
    assert any("consistency and not authorship" in step.detail for step in verification.steps)


def test_saving_it_again_changes_nothing(path):
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        pdf.save(path, qdf=True, normalize_content=False, object_stream_mode=pikepdf.ObjectStreamMode.disable)
    assert verify(path).ok


@pytest.mark.requirement("AUD-2")
def test_changed_added_and_removed_attachments_are_named(path):
    with edited(path) as pdf:
        replace_in(pdf, "results.json", b'"min_m": -0.2', b'"min_m": -0.1')
        pdf.attachments["extra.csv"] = b"more"
        del pdf.attachments["bounds.json"]
    found = verify(path)
    assert not found.ok
    assert differences(found) == [
        "bounds.json: is missing",
        "extra.csv: is not listed",
        "results.json: has changed",
    ]


@pytest.mark.requirement("AUD-2")
def test_the_identifier_binds_the_pages_to_the_results(path):
    with edited(path) as pdf:
        replace_in(pdf, "results.json", b'"min_m": -0.2', b'"min_m": -0.1')
        forge_hashes(pdf)
    found = verify(path)
    assert outcomes(found)["attachments"] == "agrees"
    assert differences(found)[0].endswith("pages, first page 1")


def test_an_identifier_that_is_not_the_manifests_hash_is_named(path):
    with edited(path) as pdf:
        replace_in(pdf, "manifest.json", b'"seed": 1', b'"seed": 2')
        forge_hashes(pdf)
    assert "but hashes to" in differences(verify(path))[0]


def cover_with_a_note(pdf):
    note = pikepdf.Dictionary(Subtype=pikepdf.Name.Square, Rect=[50, 600, 450, 680], IC=[1, 1, 1])
    pdf.pages[0].Annots.append(note)


def cover_with_a_links_border(pdf):
    pdf.pages[0].Annots[0].BS = pikepdf.Dictionary(W=80)


def redraw_a_figure(pdf):
    forms = {name: form for page in pdf.pages for name, form in page.resources.get("/XObject", {}).items()}
    forms["/drawing-residuals-by-latitude"].write(b"")


def reword_an_alternative(pdf):
    next(item for item in pdf.objects if isinstance(item, pikepdf.Dictionary) and "/Alt" in item).Alt = "Fine"


@pytest.mark.requirement("AUD-3")
@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda pdf: paint_over(pdf, 3), "page 3: has changed"),
        (cover_with_a_note, "page 1: has changed"),
        (cover_with_a_links_border, "page 1: has changed"),
        (reword_an_alternative, "figures have changed"),
        (redraw_a_figure, ": has changed"),
        (lambda pdf: pdf.pages.remove(p=len(pdf.pages)), ": is missing"),
        (lambda pdf: pdf.add_blank_page(), ": was added"),
        (lambda pdf: pdf.attachments.pop("seal.json"), "seal.json: is missing or damaged"),
    ],
)
def test_an_edited_page_is_named(path, edit, named):
    with edited(path) as pdf:
        edit(pdf)
    found = verify(path)
    assert outcomes(found)["pages"] == "differs"
    assert differences(found)[0].endswith(named)
    assert len(found.steps[1].differences) == 1


def test_the_files_beside_it_are_checked_when_the_folder_is_given(path):
    assert outcomes(verify(path.parent))["folder"] == "agrees"
    (path.parent / "bounds.json").write_text("{}")
    assert differences(verify(path.parent)) == ["bounds.json: has changed"]


def test_other_files_are_refused(tmp_path):
    (tmp_path / "text.pdf").write_text("not a PDF")
    with pikepdf.new() as pdf:
        pdf.save(tmp_path / "other.pdf")
    for name, cause in [
        ("text", "not a PDF"),
        ("other", "no readable manifest"),
        ("absent", "cannot be read"),
    ]:
        with pytest.raises(InputError, match=cause):
            verify(tmp_path / f"{name}.pdf")
