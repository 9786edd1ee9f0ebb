import numpy as np
import pytest
from matplotlib import font_manager, rcParams
from matplotlib.colors import to_rgb

from tests.report import folders
from tropocert.errors import InputError
from tropocert.report.drawing import draw, house_style, make, size_of
from tropocert.report.figures import residuals, style
from tropocert.report.sheet import Request
from tropocert.report.stored import Stored
from tropocert.report.typography import typeset


def test_equations_are_typeset_and_matplotlib_is_left_as_it_was(tmp_path):
    before = list(font_manager.fontManager.ttflist), dict(rcParams)
    with house_style():
        figures = make(Stored(tmp_path), [Request("one", mathtext=r"\dfrac{\alpha}{\beta}")])
        assert "<path" in draw(figures)[1]["one"]
    assert size_of(figures["one"]).height_pt > 1.5 * size_of(figures["one"]).width_pt
    assert (font_manager.fontManager.ttflist, dict(rcParams)) == before


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        (Request("one", mathtext=r"\nosuch{x}"), "cannot be typeset"),
        (Request("one", "residuals", "absent"), "has no figure named"),
        (Request("one", "residuals", "from_iso"), "has no figure named"),
    ],
)
def test_what_cannot_be_drawn_is_refused(tmp_path, wanted, cause):
    with pytest.raises(InputError, match=cause):
        make(Stored(tmp_path), [wanted])


def test_series_differ_without_their_colours():
    assert len({look.dash for look in style.SERIES}) == len(style.SERIES)
    assert len({look.marker for look in style.SERIES}) == len(style.SERIES)
    greys = [np.dot(to_rgb(look.colour), (0.299, 0.587, 0.114)) for look in style.SERIES]
    assert max(greys) < 0.7


def test_the_map_closes_in_on_a_regional_network(tmp_path):
    document = folders.results()
    for index, station in enumerate(document["stations"].values()):
        station.update(lat_deg=47.0 + 3 * index, lon_deg=355.0 + 5 * index)
    world = residuals.station_map(Stored(folders.write_folder(tmp_path, document))).axes[0]
    assert (world.get_xlim(), world.get_ylim()) == ((-20, 20), (40, 60))


def test_a_unit_stays_with_its_number_and_markup_is_untouched():
    html = '<p title="1 m">σ = 0.12 m in 5 minutes\n</p>'
    assert typeset(html) == '<p title="1 m">σ\u00a0=\u00a00.12\u00a0m in 5 minutes</p>'
