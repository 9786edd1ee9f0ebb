"""The steps that compare a dossier with one made afresh. Other software alone never makes either differ."""

from __future__ import annotations

import json
from contextlib import suppress
from itertools import zip_longest

import pikepdf

from tropocert.evidence.attachments import MANIFEST
from tropocert.evidence.differences import TOLERANCE, Change, brief, compare
from tropocert.evidence.dossier import Dossier, open_pdf
from tropocert.evidence.seal import SEAL, page_looks, read_seal
from tropocert.evidence.software import beyond_libraries, other_libraries, other_methods, unlike
from tropocert.evidence.verification import Step
from tropocert.evidence.wording import wording_differences
from tropocert.text import counted

_PLOTS = "figures/data.json"
#: These can move a line within a figure, but nothing around it.
_WITHIN_FIGURES = ("numpy", "pillow", "machine")


def check_results(dossier: Dossier, fresh: Dossier) -> Step:
    """`fresh` holds what the attached study gives now."""
    found = compare(_without_folder_warnings(dossier), _without_folder_warnings(fresh))
    groups = {"bounds.json ": found.bounds, "results.json ": found.results, "": found.tables}
    groups |= {"input ": found.inputs, "manifest.json ": found.settings}
    lines = [_line(prefix, change) for prefix, group in groups.items() for change in group]
    certain = [
        f"{MANIFEST} {key}: does not describe the attached study"
        for key in ("study", "decisions", "simulated")
        if dossier.manifest.get(key) != fresh.manifest.get(key)
    ]
    if dossier.input_hashes is None:  # then no other step has judged the inputs
        certain += [_line("input ", change) for change in found.inputs if change.where == "sha256"]
    methods = other_methods(dossier.manifest, dossier.json("results.json"))
    others = methods or other_libraries(dossier.manifest, fresh.manifest)
    beyond = not methods and any(map(beyond_libraries, [*found.bounds, *found.results]))
    if lines and others and not (certain or beyond):
        reason = f"this installation gives other results, in {counted(len(lines), 'place')}"
        return unconfirmed(reason, others, lines)
    detail = (
        f"results, bounds and tables against a fresh analysis without a cache, to {TOLERANCE:g} of each value"
    )
    if found.software:
        detail += f"; the software differs ({'; '.join(map(str, found.software))})"
    return Step.compared("recomputation", detail, [*certain, *lines] if methods else [*lines, *certain])


def _without_folder_warnings(dossier: Dossier) -> Dossier:
    """They tell of files that merely lay beside the study, which an auditor's folder need not have."""
    results = dossier.json("results.json")
    with suppress(AttributeError, KeyError, TypeError):
        beside = list(results["inputs"].pop("folder_warnings"))
        results["warnings"] = [warning for warning in results["warnings"] if warning not in beside]
    return Dossier(dossier.path, dossier.files | {"results.json": json.dumps(results).encode()})


def unconfirmed(reason: str, wanted: list[str], lines: list[str]) -> Step:
    detail = (
        f"{reason}. The dossier says that it was computed with {', '.join(wanted)}. Its results are "
        "unconfirmed until you install that and verify again"
    )
    return Step("recomputation", "not_checked", detail, unconfirmed=tuple(lines))


def _line(prefix: str, change: Change) -> str:
    return (
        f"{prefix}{change.where}: the dossier has {brief(change.old)}, the recomputation {brief(change.new)}"
    )


def check_rendering(dossier: Dossier, fresh: Dossier, same_plots: bool = True) -> Step:
    """`fresh` is rendered now from confirmed results. This finds an edit whose digests were forged too.

    Without `same_plots`, other libraries have moved the last digits of what the figures draw.
    """
    theirs, ours = renderer(dossier), renderer(fresh)
    theirs.pop("tropocert", None)
    others = unlike(theirs, ours) + ([] if same_plots else ["the issuer's libraries and kind of machine"])
    moves_text = unlike({key: value for key, value in theirs.items() if key not in _WITHIN_FIGURES}, ours)
    with open_pdf(dossier.path) as given, open_pdf(fresh.path) as rendered:
        redrawn, reworded = _redrawn(given, rendered, True), wording_differences(given, rendered)
        excused = others and (moves_text or not _redrawn(given, rendered, False))
    if redrawn and excused and not reworded:
        what = "figures and layout" if moves_text else "figures"
        reason = f"the text agrees, but {what} cannot be compared without {', '.join(others)}"
        return Step("rendering", "not_checked", reason)
    detail = "every page, with its figures, against a fresh rendering of the recomputed results"
    return Step.compared("rendering", detail, reworded + ([] if excused else redrawn))


def renderer(dossier: Dossier) -> dict[str, str]:
    seal = read_seal(dossier.files.get(SEAL, b""))
    return dict(seal["renderer"]) if seal else {}


def plots_excused(dossier: Dossier, fresh: Dossier) -> bool:
    """Whether the figures' data, which is not attached, differs where other libraries can explain it."""
    differs = dossier.manifest["outputs"].get(_PLOTS) != fresh.manifest["outputs"].get(_PLOTS)
    return differs and bool(other_libraries(dossier.manifest, fresh.manifest))


def _redrawn(given: pikepdf.Pdf, rendered: pikepdf.Pdf, figures: bool) -> list[str]:
    pairs = enumerate(zip_longest(page_looks(given, figures), page_looks(rendered, figures)), 1)
    return [f"page {number}: is drawn differently" for number, (was, now) in pairs if was != now]
