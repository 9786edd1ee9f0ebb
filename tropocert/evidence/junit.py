"""The gate's outcome as JUnit XML, which CI services show as a list of tests."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tropocert.arrays import Json
from tropocert.text import printable

_SUITE = "tropocert check"
_DETAILS = ("claim", "criterion", "value", "margin", "margin_unit", "station", "epoch", "amount_m")


def outcome_xml(outcome: Json) -> bytes:
    """One test case a check. Lack of data is a skip, or under `strict` a failure."""
    suite = Element("testsuite", name=_SUITE + (" (SIMULATED DATA)" if outcome["simulated"] else ""))
    properties = SubElement(suite, "properties")
    about = {"study": outcome["title"], "bounds": outcome["against"]["file"]}
    for name, value in (about | {"bounds_sha256": outcome["against"]["sha256"]}).items():
        SubElement(properties, "property", name=name, value=printable(value))
    for check in outcome["checks"]:
        group, name = (printable(text) for text in (check["model"] or check["chapter"], check["id"]))
        case = SubElement(suite, "testcase", classname=f"tropocert.{group}", name=name)
        details = printable("\n".join(f"{key}: {check[key]}" for key in _DETAILS if check[key] is not None))
        message = printable(check["value"])
        if check["verdict"] == "pass":
            SubElement(case, "system-out").text = details
        elif check["verdict"] == "fail" or outcome["strict"]:
            SubElement(case, "failure", message=message, type=check["verdict"]).text = details
        else:
            SubElement(case, "skipped", message=f"insufficient data: {message}").text = details
    SubElement(suite, "system-err").text = printable("\n".join(outcome["warnings"]))
    return _document(suite)


def error_xml(message: str) -> bytes:
    """For a run that tested nothing, so that no earlier report is taken for its result."""
    suite = Element("testsuite", name=_SUITE)
    case = SubElement(suite, "testcase", classname="tropocert", name="run")
    SubElement(case, "error", message=printable(message).partition("\n")[0]).text = printable(message)
    return _document(suite)


def _document(suite: Element) -> bytes:
    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for name, tag in tags.items():
        suite.set(name, str(len(suite.findall(f".//{tag}"))))
    root = Element("testsuites")
    root.append(suite)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"
