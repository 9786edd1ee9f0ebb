import http.server
import re
import threading

import pytest

from tests.report import folders
from tropocert.errors import InputError
from tropocert.report.composing import Composer
from tropocert.report.render import render
from tropocert.report.stored import Stored

CHAPTER = "chapters/residuals.html.j2"


def overridden(tmp_path, name, text):
    path = tmp_path / "templates" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return tmp_path / "templates"


def composed(tmp_path, document=None, chapter=None):
    folder = folders.write_folder(tmp_path / "out", document or folders.results())
    templates = chapter and overridden(tmp_path, CHAPTER, '{{ chapter("Mine") }}\n' + chapter)
    html, outline = Composer(Stored(folder), templates).compose()
    return outline.linked(html)


def words(html):
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.DOTALL).split())


@pytest.mark.requirement("DOS-5")
def test_the_matrix_holds_every_claim_and_leads_to_its_section(tmp_path):
    document = folders.results() | {"verdict": "fail"}
    document["checks"] += [
        folders.check(
            "fail",
            claim="The bound (β = 1 m) holds",
            margin=0.99999,
            margin_unit="factor",
            station="S001",
            epoch="2020-03-04T05:06:00Z",
        ),
        folders.check("insufficient_data", margin=None),
    ]
    document["findings"] = [folders.check("fail", id="other", margin=-3.001, margin_unit="dB")]
    html = composed(tmp_path, document, '{{ section("One") }}{{ section("Two", claims="*.fail") }}')
    text = words(html).replace("&nbsp;", " ")
    assert "C1 The bound holds Criterion: Inside C1.1 Plain 0 0.1 m 1.2 mm ✓ Pass" in text
    assert "C1.2 Plain 0 β = 1 m: 0.1 m; worst at S001, 2020-03-04 05:06 × 0.999 ✕ Fail" in text
    assert "1 fails (C1.2)" in text
    assert "– ? Lacks data" in text
    assert "−3.01 dB ✕ Adverse" in text
    assert "Fail: a published bound does not hold" in text
    targets = re.findall(r'class="page" href="#([^"]*)"', html)
    assert targets == ["section-3-2", "chapter-3"]  # a claim leads to the evidence of its failure


@pytest.mark.requirement("DOS-10")
def test_the_length_does_not_grow_with_the_network(tmp_path):
    smaller, larger = (composed(tmp_path, folders.results(stations)) for stations in (100, 400))
    assert smaller.count("<tr>") == larger.count("<tr>")
    assert "80° S to 70° S 25 10 to 10 2,500 2020-01-01 2021-06-01" in words(larger)
    chapter = (
        '{% call(n) table("T", ["A"], range(400), "stations", csv="stations") %}{{ cells(n) }}{% endcall %}'
    )
    cut = "23 24 The first 25 of 400 rows; the attached tables/stations.csv holds them all"
    assert cut in words(composed(tmp_path, chapter=chapter))


@pytest.mark.requirement("DOS-11")
def test_own_templates_are_declared(tmp_path):
    assert f"rendered with the user's own {CHAPTER}" in words(composed(tmp_path, chapter="<p>Ours</p>"))
    assert "user's own" not in composed(tmp_path)


@pytest.mark.requirement("DOS-6")
def test_a_table_names_its_results(tmp_path):
    chapter = '{% call(row) table("T", ["A"], [1], shows=["models.*.title", "stations.csv"]) %}{% endcall %}'
    assert "Data: results.json › models.*.title; tables/stations.csv" in composed(tmp_path, chapter=chapter)


@pytest.mark.requirement("DOS-6", "DOS-8")
@pytest.mark.parametrize(
    ("chapter", "cause"),
    [
        ('{{ figure("by_latitude", "F", shows="models.*.nothing") }}', "which the results lack"),
        ('{{ ref("nowhere") }}', "which is not rendered"),
        ('{{ cite("lai2032") }}', "Did you mean 'lai2023'"),
        ("\n{{ results.nothing }}", r"residuals.html.j2, line 3: .*nothing"),
        ("{% if %}", r"residuals.html.j2, line 2: "),
        ("{{ outline._stored }}", "unsafe"),
        ('{% include "../out/results.json" %}', "TemplateNotFound"),
    ],
)
def test_a_faulty_template_is_refused_with_its_cause(tmp_path, chapter, cause):
    with pytest.raises(InputError, match=cause):
        composed(tmp_path, chapter=chapter)


@pytest.fixture
def server():
    """Our own, on loopback. It notes what it is asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as own:
        threading.Thread(target=own.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{own.server_port}", asked
        own.shutdown()


@pytest.mark.requirement("DOS-8")
@pytest.mark.parametrize(
    "markup",
    [
        '<img src="{server}/logo.png">',
        '<link rel="stylesheet" href="{server}/style.css">',
        '<link rel="attachment" href="{file}">',
        '<img src="logo.png">',
    ],
)
def test_nothing_is_loaded_from_outside(tmp_path, server, markup):
    address, asked = server
    (tmp_path / "notes.txt").write_text("private")
    page = markup.format(server=address, file=(tmp_path / "notes.txt").as_uri())
    folder = folders.write_folder(tmp_path / "out", folders.results())
    with pytest.raises(InputError, match="loads nothing from outside"):
        render(folder, templates=overridden(tmp_path, "dossier.html.j2", page))
    assert not asked
    assert not (folder / "dossier.pdf").exists()


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"results\.json: cannot be read"):
        render(tmp_path)
