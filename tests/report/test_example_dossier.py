"""The whole dossier, with every chapter."""

import json
import re

import pytest
from pikepdf import pdfa

from tests.report import folders
from tropocert import api


@pytest.mark.requirement("DOS-1")
def test_it_is_pdfa_and_verifies(example_folder):
    report = pdfa.validate_written(example_folder / "dossier.pdf", "3b")
    assert report.passed, report.summary()
    assert api.verify(example_folder).ok
    assert (example_folder / "dossier.pdf").stat().st_size < 4e6


@pytest.mark.requirement("DOS-3", "DOS-4")
def test_every_page_says_simulated_and_page_one_has_the_bounds(example_folder):
    pages = folders.pages(example_folder / "dossier.pdf")
    assert all("SIMULATED" in text and f"of {len(pages)}" in text for text in pages)
    assert not [text for text in pages if "[U+" in text]
    assert pages[1].startswith("Contents")
    for model in json.loads((example_folder / "bounds.json").read_bytes())["models"].values():
        assert "{beta_m:.4f} {sigma_m:.4f}".format(**model["overall"]) in pages[0]


@pytest.mark.requirement("DOS-5", "DOS-6")
def test_every_claim_leads_to_a_section_and_every_exhibit_to_its_data(example_folder):
    html = (example_folder / "dossier.html").read_text("utf-8")
    results = json.loads((example_folder / "results.json").read_bytes())
    matrix = html.partition("table matrix")[2]
    assert len(re.findall(r">[CF]\d+\.\d+<", matrix)) == len(results["checks"]) + len(results["findings"])
    assert html.count('class="page" href="#section-') == matrix.count('<tr class="claim">') > 20
    exhibits = re.findall(r'<figure id="|<div class="table ', html)
    assert html.partition("<main>")[2].count('class="source">Data: ') == len(exhibits) > 50


@pytest.mark.requirement("DOS-14")
def test_the_argument_is_short_and_the_whole_has_at_most_55_pages(example_folder):
    pages = folders.pages(example_folder / "dossier.pdf")
    signed = next(number for number, text in enumerate(pages, 1) if "Independently checked by" in text)
    assert signed <= 22 and len(pages) <= 55
