"""The protection stage's part of results.json."""

from tropocert.arrays import Json

ProtectionLevels = Json
ModelProtection = Json
