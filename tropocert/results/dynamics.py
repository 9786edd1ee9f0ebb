"""The dynamics stage's part of results.json."""

from tropocert.arrays import Json

Dynamics = Json
ModelDynamics = Json
