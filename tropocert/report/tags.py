"""Finishes the tags that WeasyPrint gives a PDF, by which a screen reader follows it.

WeasyPrint writes an element for each line of each box, and tags the running heads without placing them. Here
the text goes straight into its paragraph or cell, which leaves a third of the objects to write and to seal.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pydyf  # type: ignore[import-untyped]

from tropocert.report.sheet import PLACEHOLDER, Alternative

_MARK = re.compile(rb"/\w+\s*<<\s*/MCID (\d+)\s*>>\s*BDC")


@dataclass
class Tags:
    alternatives: Mapping[str, Alternative]
    #: The number of each drawing's marked content, by name.
    _marks: dict[str, int] = field(default_factory=dict)
    #: For each page, the numbers of the marked content that belongs to an element.
    _placed: list[set[int]] = field(default_factory=list)

    def finish(self, document: Any, pdf: Any) -> None:
        """A finisher for WeasyPrint's `write_pdf`."""
        objects = {item.reference: item for item in pdf.objects}
        root = objects[pdf.catalog["StructTreeRoot"]]
        owners: dict[bytes, dict[int, bytes]] = {page: {} for page in pdf.page_references}
        for item in pdf.objects:
            if isinstance(item, dict) and item.get("Type") == "/StructElem":
                item.free = "f"  # type: ignore[attr-defined]
        for reference in root["K"]:
            self._keep(objects[reference], objects, owners)
        numbers = objects[root["ParentTree"]]["Nums"]
        for page, marks in enumerate(owners.values()):
            numbers[2 * page + 1][:] = [marks.get(mark, "null") for mark in range(len(numbers[2 * page + 1]))]
        self._placed = [set(marks) for marks in owners.values()]
        _list_headers(pdf, root)

    def with_artifacts(self, page: int, content: bytes, drawn: set[str]) -> bytes:
        """Marks what has no element as no part of the text. So too the room for the drawings in `drawn`."""
        placed = self._placed[page] - {self._marks.get(name) for name in drawn}
        return _MARK.sub(lambda mark: mark[0] if int(mark[1]) in placed else b"/Artifact BMC", content)

    def marked(self, name: str, drawing: bytes) -> bytes:
        """Ties the instructions that draw it to its element."""
        if name not in self._marks:
            return b"/Artifact BMC %s EMC" % drawing
        role = self.alternatives[name].role.encode()
        return b"/%s <</MCID %d>> BDC %s EMC" % (role, self._marks[name], drawing)

    def _keep(self, element: Any, objects: dict[bytes, Any], owners: dict[bytes, dict[int, bytes]]) -> None:
        element.free = "n"
        element["K"][:] = list(_content(element, objects))
        for kid in element["K"]:
            if isinstance(kid, int):
                owners[element["Pg"]][kid] = element.reference
            elif objects[kid]["Type"] == "/StructElem":
                objects[kid]["P"] = element.reference
                self._keep(objects[kid], objects, owners)
        name = element["Alt"].string.removeprefix(PLACEHOLDER) if "Alt" in element else ""
        if name in self.alternatives:
            self._marks[name] = element["K"][0]
            element["S"] = f"/{self.alternatives[name].role}"
            element["Alt"] = pydyf.String(self.alternatives[name].text)
            element.pop("A", None)  # a box in the wrong units


def _content(element: Any, objects: dict[bytes, Any]) -> Iterator[Any]:
    """Its children, with those that mean nothing replaced by their own."""
    for kid in element["K"]:
        inner = {} if isinstance(kid, int) else objects[kid]
        plain = inner.get("S") in ("/Span", "/NonStruct") and "Pg" in element
        if plain and all(isinstance(one, int) or objects[one]["Type"] != "/OBJR" for one in inner["K"]):
            yield from _content(inner, objects)
        else:
            yield kid


def _list_headers(pdf: Any, root: Any) -> None:
    """Cells name their headers by identifier, and the standard wants each identifier in an index."""
    cells = [
        item for item in pdf.objects if isinstance(item, dict) and "ID" in item and item.get("S") == "/TH"
    ]
    named: list[Any] = sorted(cells, key=lambda cell: cell["ID"].string)
    if named and "IDTree" not in root:
        names = pydyf.Array(part for cell in named for part in (cell["ID"], cell.reference))
        root["IDTree"] = pydyf.Dictionary({"Names": names})
