"""The study file's [new_sites] table."""

from pydantic import Field

from tropocert.study.settings.base import Section


class NewSitesSettings(Section):
    coverage: float = Field(
        default=0.99, ge=0.5, le=0.999999, description="The share of new sites that their bound must hold."
    )
    confidence: float = Field(
        default=0.95, ge=0.5, le=0.9999, description="The confidence in that share, and in the tail's limit."
    )
    suggested_places: int = Field(
        default=5, ge=0, le=20, description="How many places to suggest for a further station."
    )
