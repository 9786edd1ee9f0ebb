"""The study: what to read, which models to test, and each stage's settings."""

from __future__ import annotations

from datetime import date
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from tropocert.formats.base import Limits
from tropocert.study.settings.base import Section
from tropocert.study.settings.bounds import BoundsSettings
from tropocert.study.settings.dynamics import DynamicsSettings
from tropocert.study.settings.extremes import ExtremesSettings
from tropocert.study.settings.intervals import IntervalsSettings
from tropocert.study.settings.new_sites import NewSitesSettings
from tropocert.study.settings.protection import ProtectionSettings
from tropocert.study.settings.screening import ScreeningSettings
from tropocert.study.settings.sources import Reference, Source, UserModel

#: The study's lists of sources, in the order in which they are read.
SOURCE_KEYS = ("stations", "reference", "cross_check", "user_model", "weather", "storms", "almanac")


class InputSettings(Section):
    on_broken: Literal["stop", "set_aside"] = Field(
        "stop", description="Stop at broken files and unusable stations, or set them aside and list them"
    )
    start: date | None = Field(None, description="The first day of reference delays to use")
    end: date | None = Field(None, description="The last day of reference delays to use")
    only_stations: tuple[str, ...] = Field((), description="Use these stations alone")
    skip_stations: tuple[str, ...] = Field((), description="Leave these stations out")
    unread: tuple[str, ...] = Field(
        (), description="Data files beside the inputs that are left out on purpose, and need no warning"
    )
    same_place_km: float = Field(
        1.0, gt=0, description="Positions under one code within this are one station"
    )
    implausible_m: float = Field(
        0.3, gt=0, description="A median this far from climatology means a wrong unit or position"
    )
    instants: bool = Field(
        False, description="The reference delays are instants, though they look like means"
    )
    max_file_mb: float = Field(Limits.file_mb, gt=0, description="The largest file to read")
    max_unpacked_mb: float = Field(
        Limits.unpacked_mb, gt=0, description="The most that one file may unpack to"
    )
    max_archive_depth: int = Field(Limits.archive_depth, ge=1, description="The deepest nesting of archives")
    max_archive_members: int = Field(
        Limits.archive_members, ge=1, description="The most files in one archive"
    )

    @field_validator("only_stations", "skip_stations")
    @classmethod
    def _upper_case(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(code.strip().upper() for code in codes)

    @model_validator(mode="after")
    def _span_runs_forward(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError("end is before start")
        return self

    @property
    def limits(self) -> Limits:
        return Limits(
            self.max_file_mb, self.max_unpacked_mb, self.max_archive_depth, self.max_archive_members
        )


class GridSettings(Section):
    gpt2w: str | None = Field(None, description="A GPT2w grid file to use instead of the built-in one")
    gpt3: str | None = Field(None, description="A GPT3 grid file to use instead of the built-in one")
    vmf3: str | None = Field(None, description="The VMF3 coefficients, which GPT3's own mapping needs")


class ReportSettings(Section):
    templates: str | None = Field(None, description="A folder of templates that replace the built-in ones")


class Study(Section):
    format_version: Literal[1] = Field(1, description="The version of the study file's format")
    title: str = Field("Troposphere model error bounds", description="The dossier's title")
    simulated: bool = Field(False, description="Mark every page and result as simulated")
    seed: int = Field(2023, ge=0, description="Seeds every random draw")
    models: tuple[str, ...] = Field(("unb3", "gpt2w", "gpt3"), description="The delay models to bound")

    stations: tuple[Source, ...] = Field((), description="Station lists, for files that give no position")
    reference: tuple[Reference, ...] = Field(min_length=1, description="The delays taken as the truth")
    cross_check: tuple[Source, ...] = Field((), description="Second products, for screening")
    user_model: tuple[UserModel, ...] = Field(
        (), description="Your own models, as tables of predicted delays"
    )
    weather: tuple[Source, ...] = Field((), description="Surface weather")
    storms: tuple[Source, ...] = Field((), description="Tropical cyclone tracks")
    almanac: tuple[Source, ...] = Field((), description="YUMA or SEM almanacs, for protection levels")

    inputs: InputSettings = InputSettings()
    grids: GridSettings = GridSettings()
    screening: ScreeningSettings = ScreeningSettings()
    bounds: BoundsSettings = BoundsSettings()
    extremes: ExtremesSettings = ExtremesSettings()
    dynamics: DynamicsSettings = DynamicsSettings()
    intervals: IntervalsSettings = IntervalsSettings()
    new_sites: NewSitesSettings = NewSitesSettings()
    protection: ProtectionSettings = ProtectionSettings()
    report: ReportSettings = ReportSettings()

    @field_validator("models", *SOURCE_KEYS, mode="before")
    @classmethod
    def _one_stands_for_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | dict) else value

    @field_validator("models")
    @classmethod
    def _lower_case(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name.strip().lower() for name in names))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.model_names:
            raise ValueError("the study names no model")
        if len({source.name for source in self.user_model}) < len(self.user_model):
            raise ValueError("two [[user_model]] tables have the same name")
        if len({source.elevation_deg for source in self.reference} - {None}) > 1:
            raise ValueError("all references that set elevation_deg must set the same one")
        return self

    @property
    def model_names(self) -> tuple[str, ...]:
        """`models`, then the tables of predictions that it does not list."""
        return tuple(dict.fromkeys([*self.models, *(source.name for source in self.user_model)]))
