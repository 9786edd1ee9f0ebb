"""One sitting: the study and its decisions as they are on disk, what follows from them, and the undo."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.pipeline.network import CachedNetwork
from tropocert.review import evidence
from tropocert.review.choice import Choice, decisions_for
from tropocert.review.decision_rows import with_decisions, without_decisions
from tropocert.review.items import Item, overlap
from tropocert.review.listing import Listing
from tropocert.review.reckoning import Outlook, Reckoning, SupersededError
from tropocert.review.study_files import StudyFiles
from tropocert.review.user_file import replace_content
from tropocert.runtime.workspace import Workspace
from tropocert.screening.decisions import Decision
from tropocert.screening.ledger import Span


@dataclass(frozen=True)
class _Step:
    item: Item
    decisions: Sequence[Decision]
    before: Document
    after: Document


class Session:
    """The files are the only record. Each call reads them, so an edit made elsewhere counts at once."""

    def __init__(self, files: StudyFiles, workspace: Workspace):
        """Returns once the bounds are known, and raises InputError where a run would."""
        self.files, self._lock, self._closed = files, threading.RLock(), False
        self._listing, self._steps, self._name = Listing(), list[_Step](), ""
        self._reckonings = [Reckoning(files, workspace, begin_here=True)]
        self._workspace = replace(workspace, progress=lambda step, done, total: None)

    def close(self) -> None:
        """Lets a save finish, and allows no other."""
        with self._lock:
            self._closed = True
            self._reckonings[-1].stop()
        self.wait()

    def wait(self) -> None:
        """Until nothing is being worked out."""
        for reckoning in self._reckonings:
            reckoning.wait()

    def state(self, since: str = "") -> Json:
        """Only the progress, if nothing else has changed since that revision."""
        with self._lock:
            outlook, files, known = self._look(), self.files, self._listing.known
            revision = f"{files.version} {outlook.phase} {len(self._steps)} {hash(outlook.error)}"
            progress = {"revision": revision, "step": self._reckonings[-1].step}
            if revision == since:
                return progress
            assert known.found
            items = self._listing.items(outlook, files.decisions)
            status = "draft" if any(item.matters for item in items) else "final"
            study = files.study_file.study
            return {
                **progress,
                **files.plain(),
                "title": study.title,
                "simulated": known.found.simulated,
                "screening": study.screening.enabled,
                "models": list(known.found.network.models),
                "inputs": evidence.inputs_key(known.found.network),
                "phase": outlook.phase,
                "error": outlook.error,
                "status": status if outlook.phase == "ready" else None,
                "bounds": outlook.bounds,
                "items": [item.plain() for item in items],
                "decided": {
                    action: self._listing.spans([one for one in files.decisions if one.action == action])
                    for action in ("keep", "exclude")
                },
                "warnings": [*files.warnings(), *outlook.warnings],
                "undo": self._steps[-1].item.plain() if self._steps else None,
                "name": self._name,
            }

    def drawing(self, key: str, station: str) -> Json:
        with self._lock:
            item, network = self._item(key), self._network()
        if station not in item.spans or station not in network.station_tasks:
            raise InputError("The study has no such station.")
        return evidence.drawing(network, item, station)

    def reversed_bounds(self, key: str, span: Span | None = None) -> Json | None:
        """None if a save has overtaken the question. The page asks again when the new bounds are known."""
        with self._lock:
            outlook, version = self._look(), self.files.version
            item = self._listed(key, outlook)
        if not (outlook.found and item and item.record):
            return None
        try:
            return {"version": version, "bounds": evidence.reversed_bounds(outlook.found.network, item, span)}
        except SupersededError:
            return None

    def decide(self, choice: Choice) -> None:
        with self._lock:
            item = self._item(choice.item)
            new = decisions_for(item, choice, partial(evidence.epochs, self._network()))
            if overlap(self._listing.spans(new), self._listing.spans(self.files.stored)):
                cause = "already decides part of this span, so nothing was saved"
                raise InputError(cause, self.files.document.name)
            if not (self.files.applied or choice.name_file):
                raise InputError("The study must name the decisions file, or no run would apply them.")
            self.name_file()
            before = self.files.document
            after = Document(before.name, with_decisions(before, new))
            self._save(after.data)
            self._steps.append(_Step(item, new, before, after))
            self._name = choice.name
            self._look()

    def name_file(self) -> None:
        """Adds the line to the study, once the file that it names exists."""
        with self._lock:
            self.files = files = self.files.reread()
            if files.study_file.path and not files.applied:
                study = files.naming_study()
                if not files.exists:
                    self._save(with_decisions(files.document, []))
                try:
                    self._replace(files.study_file.path, files.study_file.document.data, study)
                except InputError as error:
                    if not files.exists:
                        files.path.unlink(missing_ok=True)
                    cure = f"Add {files.plain()['offer']['line']} under [screening] yourself."
                    raise InputError(error.cause, error.file, cure=cure) from None
                self.files = files.reread()

    def undo(self) -> None:
        """Takes back the sitting's last decision, and leaves any other edit as it is."""
        with self._lock:
            self.files = self.files.reread()
            if not self._steps:
                raise InputError("There is nothing to undo.")
            step, now = self._steps[-1], self.files.document
            if not set(step.decisions) <= set(self.files.stored):
                self._steps.pop()
                raise InputError(
                    "no longer holds that decision as it was made, and is left as it is", now.name
                )
            untouched = now == step.after and step.before.data
            self._save(step.before.data if untouched else without_decisions(now, step.decisions, erase=True))
            self._steps.pop()
            self._look()
            self._listing.bring_back(step.item)

    def withdraw(self, key: str) -> None:
        """The rows of a recorded decision become comments."""
        with self._lock:
            if not (gone := self._item(key).decisions):
                raise InputError("This is not a recorded decision.")
            self._save(without_decisions(self.files.document, gone, erase=False))
            self._steps = [step for step in self._steps if set(step.decisions).isdisjoint(gone)]
            self._look()

    def _look(self) -> Outlook:
        """What is known of the files as they are now. A change sets off a new reckoning."""
        latest = self._reckonings[-1]
        outlook = latest.outlook
        self._listing.learn(outlook)
        try:
            self.files = self.files.reread()
        except InputError as error:
            return Outlook("failed", error=str(error))
        if self.files.version == latest.version:
            return outlook
        if not self._closed:
            latest.stop()
            running = [one for one in self._reckonings if one.is_running]
            self._reckonings = [*running, Reckoning(self.files, self._workspace)]
        return Outlook()

    def _item(self, key: str) -> Item:
        outlook = self._look()
        if outlook.error:
            raise InputError(outlook.error)
        if item := self._listed(key, outlook):
            return item
        raise InputError("The decisions have changed, and this is no longer listed. Nothing was saved.")

    def _listed(self, key: str, outlook: Outlook) -> Item | None:
        return next(
            (one for one in self._listing.items(outlook, self.files.decisions) if one.id == key), None
        )

    def _network(self) -> CachedNetwork:
        """For what no decision changes, so the last one that is known will do."""
        assert self._listing.known.found
        return replace(self._listing.known.found.network, workspace=self._workspace)

    def _save(self, data: bytes) -> None:
        self._replace(self.files.path, self.files.document.data if self.files.exists else None, data)

    def _replace(self, path: Path, old: bytes | None, new: bytes) -> None:
        if self._closed:
            raise InputError("The review has ended. Nothing was saved.")
        replace_content(path, old, new)
