"""The dossier's figures outside the dossier."""

import io
import logging
from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure

from tropocert import api
from tropocert.api.gallery import Gallery

pytestmark = pytest.mark.requirement("API-5")


def test_every_figure_of_the_dossier_is_listed_and_drawn(example_folder, caplog):
    gallery = Gallery(example_folder)
    captions = gallery.captions()
    drawn = [path.stem for path in (example_folder / "figures").glob("*.svg")]
    listed = [name.replace(".", "-").replace("_", "-") for name in captions]
    assert all(any(stem.startswith(name) for name in listed) for stem in drawn)
    assert set(listed) <= set(drawn) and all(captions.values())
    with caplog.at_level(logging.WARNING):
        for name in dict(zip((name.split(".")[0] for name in captions), captions, strict=True)).values():
            assert gallery.figure(name, {})._repr_png_().startswith(b"\x89PNG")
    assert not caplog.text


def test_a_figure_of_a_loaded_study_is_labelled_and_can_be_changed_and_saved(loaded):
    settings = matplotlib.rcParams.copy()
    figure = api.figure(loaded, "bounds.quantiles")
    assert isinstance(figure, Figure) and figure is not loaded.figure("bounds.quantiles")
    assert "SIMULATED" in [text.get_text() for text in figure.texts]
    figure.axes[0].set_ylim(-1, 1)
    for kind in ("pdf", "svg"):
        figure.savefig(io.BytesIO(), format=kind)
    assert dict.__eq__(matplotlib.rcParams, settings)


def test_arguments_choose_among_the_cases(loaded):
    first, second = (loaded.figure("screening.panel", index=index)._repr_png_() for index in (0, 1))
    assert first != second


def test_what_cannot_be_drawn_is_not_listed_and_is_refused(loaded, tmp_path):
    assert not {"bounds.by_year", "extremes.tails"} & set(api.figures(loaded))
    for source, name, arguments, words in [
        (loaded, "bounds.quantile", {}, "Did you mean 'bounds.quantiles'"),
        (loaded, "bounds.by_year", {}, "needs its stage, and data to show"),
        (loaded, "bounds.quantiles", {"model": "unb3"}, "no argument 'model'"),
        (loaded, "screening.panel", {"index": 99}, "The dossier draws it with"),
        (loaded.results(), "bounds.quantiles", {}, "folder"),
        (tmp_path, "bounds.quantiles", {}, r"results\.json"),
    ]:
        with pytest.raises(api.InputError, match=words):
            api.figure(source, name, **arguments)


def test_a_folder_of_the_first_release_has_figures():
    folder = Path(__file__).parents[1] / "compatibility/1.0.0/output"
    assert api.figure(folder, "bounds.tradeoff").axes[0].get_xlabel() == "σ (m)"
