"""The account of a table: what became of each column, and all that was not used."""

from __future__ import annotations

from collections.abc import Iterator

from tropocert.formats.tables.body import Body
from tropocert.formats.tables.flags import A_FLAG
from tropocert.formats.tables.layouts import INDEX
from tropocert.formats.tables.looks import is_code
from tropocert.formats.tables.names import squeezed

_SPELLED = {
    squeezed(unit): unit for unit in ("hPa", "Pa", "kPa", "inHg", "mmHg", "°C", "K", "°F", "%", "m/s", "km/h")
}


def free_columns(bodies: list[Body]) -> list[int]:
    """Of one block's views."""
    taken = {body.columns[name].at for body in bodies for name in body.used if name in body.columns}
    return [at for at in range(len(bodies[0].block.columns)) if at not in taken]


def used(bodies: list[Body]) -> Iterator[tuple[str, str]]:
    for body in bodies:
        station = body.columns.get("station")
        for name in sorted(body.used.keys() & body.columns.keys(), key=lambda name: body.columns[name].at):
            column, unit = body.columns[name], body.used[name]
            of = f" of {station.constant}" if station and station.constant and column.at >= 0 else ""
            own = of if name in ("ztd", "sigma", "zhd", "zwd") else ""
            if column.constant is None:
                yield body.label(name), name + own + f" in {_SPELLED.get(unit, unit)}" * bool(unit)


def unused(bodies: list[Body], free: list[int]) -> Iterator[str]:
    """Empty columns, row numbers and rules say nothing, and are left out."""
    body = bodies[0]
    for at in free:
        sample, heading = body.block.columns[at].sample, body.heading(at)
        numbered = INDEX.fullmatch(heading) and sample[:3] in (
            ["0", "1", "2"],
            ["1", "2", "3"],
        )
        if not sample or numbered:
            continue
        remark = f" ({sample[0]})" if len(set(sample)) == 1 and is_code(sample[0]) else ""
        if A_FLAG.search(squeezed(heading)):
            remark = ", a flag of unknown meaning"
        yield body.label_at(at) + remark
    for text, quantities in body.said.lines.values():
        read = quantities & ({"missing"} | {name for one in bodies for name in one.used})
        if not read and "SIMULATED" not in text:
            yield f"the text '{text[:60]}{'…' * (len(text) > 60)}'"
