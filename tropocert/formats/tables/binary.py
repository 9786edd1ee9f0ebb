"""Tables in Parquet, MATLAB and netCDF files, which libraries read, as headings over whole columns."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.grid import Grid

_PARQUET, _MATLAB, _NETCDF = b"PAR1", b"MATLAB ", (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
#: These files are compressed inside, so their size does not limit what they hold.
_MAX_CELLS = 250_000_000
_HEAD_ROWS = 100
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")

#: Its name, the lines that say something of all its rows, and its headings and columns.
_Table = tuple[str, list[str], list[tuple[str, Cells]]]


def is_binary(data: bytes) -> bool:
    return data.startswith((_PARQUET, *_NETCDF)) or (data.startswith(_MATLAB) and b"MAT-file" in data[:30])


def holds_series(data: bytes) -> bool:
    """A netCDF file with three dimensions to a variable is a weather model's grid, and no table."""
    if not data.startswith(_NETCDF):
        return is_binary(data)
    try:
        with _dataset(data) as dataset:
            return all(len(_dimensions(variable)) < 3 for variable in dataset.variables.values())
    except Exception:  # the reader of grids reports the damage
        return False


def grids(document: Document) -> list[Grid]:
    data = document.data
    kind, read = {b"P": ("Parquet", _parquet), b"M": ("MATLAB", _matlab)}.get(data[:1], ("netCDF", _netcdf))
    try:
        with warnings.catch_warnings(action="ignore"):
            found = [_grid(document.name, *table) for table in read(data) if table[2]]
    except InputError as error:
        raise InputError(error.cause, document.name, cure=error.cure) from None
    except Exception:  # each library has errors of its own, and lets through its parser's
        cause = f"the {kind} file is damaged or cut short"
        raise InputError(cause, document.name, cure="Download or save it again.") from None
    if not found:
        raise InputError(f"the {kind} file holds no columns", document.name, cure="Leave it out.")
    return found


def _grid(file: str, name: str, above: list[str], columns: list[tuple[str, Cells]]) -> Grid:
    headings, ready = zip(*columns, strict=True)
    rows = [["# " + " ".join(line.split())[:300]] for line in above[:50]] + [list(headings)] * any(headings)
    rows += ([cells[row] for cells in ready] for row in range(min(_HEAD_ROWS, len(ready[0]))))
    return Grid(file, sheet=name, sheet_rows=tuple(enumerate(rows, 1)), ready=ready)


def _check_size(cells: int) -> None:
    if cells > _MAX_CELLS:
        raise InputError(f"the table has more than {_MAX_CELLS:,} cells", cure="Split it by station.")


def _cells(values: NDArray[Any]) -> Cells:
    if values.dtype.kind not in "fiub":
        return Cells([str(value).strip() for value in values.tolist()]).distinct()
    # The shortest decimal that is this float32 is the number that was saved: 2.3604, not 2.36039996.
    exact = values.astype(str) if values.dtype == np.float32 and len(values) < 1e6 else values
    return Cells.of_values(exact.astype(float), ".")


def _parquet(data: bytes) -> Iterator[_Table]:
    import pyarrow as pa
    import pyarrow.parquet

    from tropocert.formats.tables.bulk import cells_of

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    _check_size(file.metadata.num_rows * file.metadata.num_columns)
    table = file.read(use_threads=False)
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_float32(column.type):
            column = column.cast(pa.string()).cast(pa.float64())
        columns.append((name, cells_of(column.combine_chunks())))
    yield "", [], columns


def _matlab(data: bytes) -> Iterator[_Table]:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this MATLAB file is of version 7.3", cure="Save it again with the option -v7.")
    file: Any = io.BytesIO(data)
    _check_size(sum(math.prod(shape) for _, shape, _ in whosmat(file)))
    variables = loadmat(file, simplify_cells=True)
    if "__function_workspace__" in variables:
        cause = "the file holds a table, datetime or string object, which only MATLAB can open"
        raise InputError(
            cause, cure="Save it with writetable as CSV, or as plain vectors with datenum times."
        )
    yield from _structure("", {name: value for name, value in variables.items() if not name.startswith("__")})


def _structure(name: str, fields: Mapping[str, Any]) -> Iterator[_Table]:
    """Vectors of one length are a table, and so is each structure. A matrix is several columns."""
    above, arrays = [], {}
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _structure(key, value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for at, element in enumerate(value, 1):
                yield from _structure(f"{key}({at})", element)
        elif np.ndim(value) == 0:
            above.append(f"{key}: {value}")
        elif np.size(value):
            array = np.asarray(value)
            arrays[key] = array.T if array.shape[0] < array.shape[-1] else array
    lengths = sorted({len(array) for array in arrays.values()}, reverse=True)
    for rows in lengths:
        alike = {key: array.reshape(rows, -1) for key, array in arrays.items() if len(array) == rows}
        columns = [(key * (len(alike) > 1), _cells(one)) for key, array in alike.items() for one in array.T]
        yield (name if rows == lengths[0] else ", ".join(alike)), above, columns


def _dataset(data: bytes) -> Any:
    import netCDF4

    return netCDF4.Dataset("table", memory=data)


def _dimensions(variable: Any) -> tuple[str, ...]:
    """The last dimension of an array of characters only spells its words."""
    return tuple(variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions)


def _netcdf(data: bytes) -> Iterator[_Table]:
    with _dataset(data) as dataset:
        groups = [("", dataset)]
        for name, group in groups:
            groups += group.groups.items()
            yield from _group(name, group)


def _group(name: str, group: Any) -> Iterator[_Table]:
    """A row for each station and time: a variable is repeated along the dimensions that it lacks."""
    above = [f"{key}: {group.getncattr(key)}" for key in group.ncattrs()]
    left = dict(group.variables)
    while left:
        main = max(left.values(), key=lambda variable: (_is_series(variable), variable.size))
        sizes = dict(zip(_dimensions(main), main.shape, strict=False))
        alike = {key: left.pop(key) for key in list(left) if set(_dimensions(left[key])) <= sizes.keys()}
        _check_size(math.prod(sizes.values()) * len(alike))
        places = dict(zip(sizes, np.indices(tuple(sizes.values())), strict=True))
        columns, methods = [], []
        for key, variable in alike.items():
            heading, cells = _variable(key, variable)
            own = _dimensions(variable)
            shape = variable.shape[: len(own)]
            rows = np.ravel_multi_index([places[one] for one in own], shape) if own else np.zeros(1, int)
            columns.append((heading, cells.take(np.resize(rows, math.prod(sizes.values())))))
            methods += [f"{key}: {variable.cell_methods}"] if hasattr(variable, "cell_methods") else []
        yield name, methods + above, columns
        name = ", ".join(left)


def _is_series(variable: Any) -> bool:
    return variable.dtype != "S1" and not variable.name.endswith(("_bnds", "_bounds"))


def _variable(name: str, variable: Any) -> tuple[str, Cells]:
    import netCDF4

    variable.set_auto_chartostring(False)
    values, unit = variable[...], str(getattr(variable, "units", ""))
    if variable.dtype == "S1":
        values = netCDF4.chartostring(np.ma.filled(values, b""))
    if np.asarray(values).dtype.kind in "fiu":
        values = np.ma.filled(values if values.dtype.kind == "f" else values.astype(float), np.nan)
    cells = _cells(np.ravel(values))
    if getattr(variable, "cf_role", "") == "timeseries_id":
        return "station", cells
    if " since " not in unit or cells.parsed is None:
        return (name if unit in ("", "1") else f"{name} ({unit})"), cells
    if (calendar := getattr(variable, "calendar", "standard").lower()) not in _CALENDARS:
        raise InputError(f"'{name}' is in the calendar '{calendar}', not the real one", cure="Leave it out.")
    days = np.array(["1970-01-01", "1970-01-02"], "M8[s]").tolist()
    zero, day = np.array(netCDF4.date2num(days, unit, calendar), float)
    return name, Cells.of_values((cells.parsed - zero) * (86_400 / (day - zero)), "utc")
