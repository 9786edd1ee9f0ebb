"""Writes a study's samples to one file, a station at a time."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import compute, csv, parquet

from tropocert.api.samples import residual_columns
from tropocert.errors import InputError
from tropocert.intake.station import Station
from tropocert.pipeline.survey import Survey
from tropocert.runtime.held import held_folder
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.text import printable, spreadsheet_cell

_ENDINGS = (".parquet", ".csv", ".csv.gz")
_DRAFT = ".tropocert-draft-"


def require_target(file: Path) -> None:
    """What can be told before the study is read."""
    if not file.name.lower().endswith(_ENDINGS):
        cure = f"End its name in one of {', '.join(_ENDINGS)}."
        raise InputError("the format of the export is not known", str(file), cure=cure)
    if file.exists() and not file.is_file():
        raise InputError("is not a file", str(file), cure="Name a file to export to.")


def _refuse_input(file: Path, found: Survey) -> None:
    study_file = found.study_file
    read = (study_file.root / name for name, _, _ in found.catalogue.files())
    for path in chain(study_file.own_files(), study_file.data, read) if file.exists() else ():
        with suppress(OSError):
            if path.samefile(file):
                cure = "Export to a file outside the study's data."
                raise InputError("is an input of this study, and would be overwritten", str(file), cure=cure)


def export(file: Path, found: Survey, stations: Iterable[Station], models: Sequence[str]) -> int:
    require_target(file)
    _refuse_input(file, found)
    as_text = not file.name.lower().endswith(".parquet")
    tables = (_table(station, model, found.simulated, as_text) for station in stations for model in models)
    target, rows = file.resolve(), 0
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with held_folder(target.parent, _DRAFT) as draft:
            first = next(tables)
            with _writer(draft / file.name.lower(), first.schema, as_text) as writer:
                for table in chain([first], tables):
                    writer.write_table(table)
                    rows += len(table)
            (draft / file.name.lower()).replace(target)
    except OSError as error:
        cause = f"cannot write the export ({error.strerror or error})"
        raise InputError(cause, str(file), cure="Any previous file is unchanged.") from None
    if _among_data(target, found):
        note = "note: %s lies among the study's data, and the next run may read it. Move it elsewhere."
        logging.getLogger("tropocert").warning(note, printable(file))
    return rows


def _table(station: Station, model: str, simulated: bool, as_text: bool) -> Any:
    """Simulated data says so in a last column, as the dossier's tables do."""
    columns = {
        name: pa.array(one, from_pandas=True) for name, one in residual_columns(station, model).items()
    }
    if as_text:
        text = columns["time"].cast(pa.timestamp("s")).cast(pa.string())
        columns["time"] = compute.binary_join_element_wise(compute.replace_substring(text, " ", "T"), "Z", "")
    else:
        columns["time"] = columns["time"].cast(pa.timestamp("s", "UTC")).cast(pa.timestamp("us", "UTC"))

    def repeated(label: str) -> Any:
        return pa.repeat(spreadsheet_cell(label) if as_text else printable(label), len(station.kept))

    label = {"data": repeated("SIMULATED")} if simulated else {}
    return pa.table({"station": repeated(station.key), **columns, "model": repeated(model), **label})


@contextmanager
def _writer(path: Path, schema: Any, as_text: bool) -> Iterator[Any]:
    with pa.output_stream(path) as stream:  # which compresses if the name says so
        if as_text:
            stream.write(f"{','.join(schema.names)}\n".encode())
            writer = csv.CSVWriter(stream, schema, write_options=csv.WriteOptions(include_header=False))
        else:
            writer = parquet.ParquetWriter(stream, schema)
        with writer:
            yield writer


def _among_data(target: Path, found: Survey) -> bool:
    study_file = found.study_file
    sources = (source for key in SOURCE_KEYS for source in getattr(study_file.study, key))
    named = [*study_file.data, *(study_file.root / path for source in sources for path in source.paths)]
    return any(target.is_relative_to(path.resolve()) or target.match(str(path)) for path in named)
