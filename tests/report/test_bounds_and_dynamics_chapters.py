"""Both chapters, on studies too thin for some of their parts. The built-in example has all the parts."""

import re
from importlib import import_module

import numpy as np
import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.report.composing import Composer
from tropocert.report.stored import Stored


@pytest.mark.parametrize(
    ("options", "models", "sentences"),
    [
        ({"days": 1}, ["unb3"], ["No bound is published", "No process model is published"]),
        (
            {"days": 1, "step_s": 300},
            ["unb3"],
            ["The longest record has 1 day", "this study has 0 such weeks"],
        ),
        ({"days": 17}, ["unb3"], ["too short to be tested out of sample", "this study has 2 such weeks"]),
        (
            {"days": 50, "start": "2019-12-01"},
            ["unb3_surface", "unb1"],
            ["too little data to bound UNB3 with surface weather", "bounds all 50 weekly spectra of UNB1"],
        ),
    ],
)
def test_the_chapters_say_what_is_lacking(tmp_path, options, models, sentences):
    study = write_study(tmp_path, {"ONLY": simulated_station(**options)}, models=models)
    api.dynamics(study, out=tmp_path / "out", jobs=1)
    stored = Stored(tmp_path / "out")
    html, outline = Composer(stored, None).compose()
    text = " ".join(re.sub("<[^>]+>", "", outline.linked(html)).split())
    assert [sentence for sentence in sentences if sentence not in text] == []
    for request in outline.requests:
        if request.module in ("bounds", "dynamics") and request.mathtext is None:
            module = import_module(f"tropocert.report.figures.{request.module}")
            figure = getattr(module, request.function)(stored, **request.arguments)
            assert figure is None or all(np.isfinite(axes.axis()).all() for axes in figure.axes)
