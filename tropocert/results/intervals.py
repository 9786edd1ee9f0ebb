"""The intervals stage's part of results.json."""

from tropocert.arrays import Json

Intervals = Json
