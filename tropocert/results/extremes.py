"""The extremes stage's part of results.json."""

from tropocert.arrays import Json

ExtremeValues = Json
ModelExtremes = Json
