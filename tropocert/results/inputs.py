"""The account of what was read, in results.json."""

from typing import NotRequired

from tropocert.results.base import Closed


class SourceAccount(Closed):
    role: str
    name: str
    producer: NotRequired[str]
    """As the study gives it, or else that of the archive which the files are from. Empty if unknown."""
    citation: NotRequired[str]
    address: NotRequired[str]
    formats: list[str]
    files: int
    rows_read: int
    rows_used: int
    rows_set_aside: dict[str, int]
    notes: list[str]
    #: The columns, sheets, lines and members that were passed over.
    unused: NotRequired[list[str]]


class BrokenFile(Closed):
    file: str
    problem: str


class Inputs(Closed):
    """The totals of rows are the references'. `sources` has the same account for every source."""

    files: int
    rows_read: int
    rows_used: int
    rows_set_aside: dict[str, int]
    first_epoch: str
    last_epoch: str
    sources: list[SourceAccount]
    broken_files: list[BrokenFile]
    folder_warnings: NotRequired[list[str]]
    """Those of "warnings" that are about files beside the inputs. A verification does not recompute them."""


class FileRollUp(Closed):
    files: int
    sha256: str


class StationFacts(FileRollUp):
    lat_deg: float
    lon_deg: float
    height_ell_m: float
    height_msl_m: float
    n: int
    first_epoch: str
    last_epoch: str
    interval_s: int | None
    sources: list[str]
    largest_conflict_m: float


class StationResiduals(Closed):
    """Model minus reference, after screening."""

    n: int
    median_m: float | None
    mean_m: float | None
    std_m: float | None
    min_m: float | None
    max_m: float | None
    min_epoch: str | None
    max_epoch: str | None
    without_model_value: int
    first_epoch: NotRequired[str | None]
    last_epoch: NotRequired[str | None]
