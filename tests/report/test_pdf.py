import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pikepdf
import pytest
from pikepdf import pdfa

from tests.report import folders
from tropocert.errors import InputError
from tropocert.report.pdf import creation_time
from tropocert.report.render import prepare
from tropocert.runtime.executors import open_helper

SHOWN = folders.AWKWARD.replace("\x07", "\\x07")


@pytest.fixture
def folder(tmp_path):
    return folders.rendered_folder(tmp_path / "out")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text.append(data)


@pytest.mark.requirement("DOS-1")
def test_it_is_pdfa_with_its_results_attached(folder):
    report = pdfa.validate_written(folder / "dossier.pdf", "3b")
    assert report.passed, report.summary()
    with pikepdf.open(folder / "dossier.pdf") as pdf:
        attached = {name: file.get_file().read_bytes() for name, file in pdf.attachments.items()}
        bookmarks = [item.title for item in pdf.open_outline().root]
    names = [
        "study.toml",
        "results.json",
        "bounds.json",
        "manifest.json",
        "inputs.csv.gz",
        "tables/stations.csv",
    ]
    assert set(attached) == {*names, "seal.json"}
    assert all(attached[name] == (folder / name).read_bytes() for name in names)
    assert bookmarks[:4] == ["Summary", "Contents", "1 Checks and findings", "2 Inputs"]


@pytest.mark.requirement("DOS-2")
def test_the_same_results_give_the_same_bytes_whichever_process_draws(folder, tmp_path):
    again = folders.write_folder(tmp_path / "elsewhere", folders.awkward_results())
    with open_helper(2) as helper:
        helper.submit(prepare).result()
        folders.render_at_fixed_time(again, helper=helper)
    for name in ["dossier.pdf", "dossier.html", "figures/residuals-by-latitude.svg"]:
        assert (again / name).read_bytes() == (folder / name).read_bytes()


@pytest.mark.requirement("DOS-12")
def test_it_is_tagged_and_each_drawing_is_tied_to_its_alternative(folder):
    with pikepdf.open(folder / "dossier.pdf") as pdf:
        assert pdf.Root.MarkInfo.Marked and pdf.Root.Lang == "en-GB"
        owners, said = pikepdf.NumberTree(pdf.Root.StructTreeRoot.ParentTree), {}
        for page in pdf.pages:
            owner, seen = None, []
            for operands, operator in pikepdf.parse_content_stream(page, "BDC BMC EMC Do TJ"):
                if str(operator) == "BDC":
                    seen.append(mark := operands[1].MCID)
                    owner = owners[page.StructParents][mark]
                    assert mark in list(owner.K) and owner.Pg == page.obj
                elif str(operator) in ("BMC", "EMC"):
                    owner = "artifact" if operands else None
                elif str(operator) == "Do":
                    said[str(operands[0])] = str(owner.S), str(owner.Alt)
                else:
                    assert owner is not None
            assert len(seen) == len(set(seen))
    html = (folder / "dossier.html").read_text("utf-8")
    assert sorted(text for _, text in said.values()) == sorted(
        attributes["aria-label"] for _, attributes in Page(html).tags if attributes.get("role") == "img"
    )
    assert {role for role, _ in said.values()} == {"/Figure", "/Formula"}


def test_a_bad_source_date_is_refused(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    with pytest.raises(InputError, match="whole seconds"):
        creation_time()


@pytest.mark.requirement("DOS-3")
def test_every_page_is_identified_counted_and_marked(folder):
    pages = folders.pages(folder / "dossier.pdf")
    identifier = json.loads((folder / "manifest.json").read_text())["dossier_id"]
    for number, text in enumerate(pages, 1):
        assert f"Dossier {identifier}" in text
        assert f"Page {number} of {len(pages)}" in text
        assert "SIMULATED" in text
    assert "SIMULATED" in (folder / "figures/residuals-station-map.svg").read_text()


@pytest.mark.requirement("DOS-5")
def test_the_matrix_and_the_contents_give_true_pages(folder):
    pages = folders.pages(folder / "dossier.pdf")
    start = next(n for n, text in enumerate(pages, 1) if n > 2 and "3.1 Method" in text)
    assert f"1.2 mm ✓ Pass – {start} " in " ".join(pages)
    assert f"Method 3.1 {start} " in pages[1]


@pytest.mark.requirement("DOS-7")
def test_users_text_stays_text(folder):
    page = Page((folder / "dossier.html").read_text("utf-8"))
    assert page.text.count(SHOWN) >= 3
    assert not [tag for tag, _ in page.tags if tag == "img"]
    in_pdf = SHOWN.replace("中", "[U+4E2D]").replace(" ", "")
    assert in_pdf in folders.pages(folder / "dossier.pdf")[0].replace(" ", "")
    labels = list(ElementTree.parse(folder / "figures/residuals-station-map.svg").getroot().itertext())
    assert "$<i>$" in labels
    titles = "".join(ElementTree.parse(folder / "figures/residuals-by-latitude.svg").getroot().itertext())
    assert SHOWN[:25] in titles


@pytest.mark.requirement("DOS-8")
def test_the_web_page_stands_alone(folder):
    html = (folder / "dossier.html").read_text("utf-8")
    tags = Page(html).tags
    ids = [attributes["id"] for _, attributes in tags if "id" in attributes]
    targets = [value for _, at in tags for key, value in at.items() if key.endswith(("href", "src"))]
    targets += re.findall(r'url\("?([^)"]*)', html)
    assert len(ids) == len(set(ids))
    assert {target[1:] for target in targets if not target.startswith("data:")} <= set(ids)
    assert {"svg", "text"} <= {tag for tag, _ in tags}
    assert any(target.startswith("data:font") for target in targets)
