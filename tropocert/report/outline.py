"""What the templates declare as they run: numbered parts, drawings, citations and closing entries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from html import unescape
from string import ascii_uppercase
from typing import Any

from markupsafe import Markup, escape

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.report.sheet import Request
from tropocert.report.stored import Stored
from tropocert.text import suggestion

_FIRST_APPENDIX = 1000
_KINDS = {
    "chapter": "chapter",
    "appendix": "appendix",
    "section": "section",
    "figure": "Figure",
    "table": "Table",
    "equation": "equation",
}


@dataclass(frozen=True)
class Part:
    kind: str
    number: str
    anchor: str
    title: str
    #: Patterns for the ids of the checks and findings whose evidence it holds.
    claims: tuple[str, ...] = ()

    @property
    def in_appendix(self) -> bool:
        return self.number[0].isalpha()

    @property
    def chapter(self) -> int:
        """The place of its chapter in the dossier. Appendices come after every chapter."""
        head = self.number.partition(".")[0]
        return _FIRST_APPENDIX + ascii_uppercase.index(head) if self.in_appendix else int(head)


@dataclass(frozen=True)
class Entry:
    """An assumption, limit, departure or term, with the chapter that gave it."""

    kind: str
    chapter: Part
    subject: str
    text: Markup


@dataclass(frozen=True)
class Work:
    key: str
    authors: str
    year: str
    text: str


@dataclass
class _Appendix:
    """What one chapter has sent to the back of the dossier."""

    letter: str
    counts: Counter[str]
    blocks: list[Markup]


@dataclass
class Outline:
    """Templates know it as `outline`. Users' text is escaped, so it cannot forge the markers left here."""

    _stored: Stored
    #: Names of figures that turned out to have nothing to draw.
    _blank: Collection[str] = ()
    parts: list[Part] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)
    #: What a screen reader says for each drawing, by name, as HTML.
    alternatives: dict[str, str] = field(default_factory=dict)
    #: The latest figure, if it waits for its caption to stand as its alternative.
    _undescribed: str | None = None
    _stage: str = ""
    #: The number of the chapter, or the letter of the appendix, that is being written.
    _head: str = "0"
    _chapters: int = 0
    _counts: Counter[str] = field(default_factory=Counter)
    _ids: dict[str, Part] = field(default_factory=dict)
    _works: dict[str, Work] = field(default_factory=dict)
    _cited: set[str] = field(default_factory=set)
    _names: Counter[str] = field(default_factory=Counter)
    _header: Sequence[str] = ()
    _chapter: Part | None = None
    #: By stage. None unless the dossier's template has said that it will print them.
    _appendices: dict[str, _Appendix] | None = None

    def begin(self, stage: str, number: int | None = None) -> str:
        """Names the chapter that follows: its id, and the module of its figures. `number` sets its place."""
        self._stage = stage
        if number is not None:
            self._chapters = number - 1
        return ""

    def add(
        self, kind: str, title: str = "", name: str | None = None, claims: str | Iterable[str] = ()
    ) -> Part:
        """An "appendix" is a chapter with a letter for its number, and with no id unless it is given one."""
        if kind == "chapter":
            self._chapters += 1
            self._head, name = str(self._chapters), name or self._stage
        elif kind == "appendix":
            self._head, kind = self._next_letter(), "chapter"
        elif kind == "figure" and self._undescribed:
            self.alternatives[self._undescribed], self._undescribed = str(escape(title)), None
        if kind == "chapter":
            self._counts.clear()
        self._counts[kind] += 1
        number = self._head + ("" if kind == "chapter" else f".{self._counts[kind]}")
        patterns = (claims,) if isinstance(claims, str) else tuple(claims)
        part = Part(kind, number, f"{kind}-{number.replace('.', '-')}", title, patterns)
        self.parts.append(part)
        if kind == "chapter":
            self._chapter = part
        if name:
            self._ids[name] = self._ids[f"{self._stage}/{name}"] = part
        return part

    def gather(self) -> str:
        """Promises to print `gathered`. A template that does not gets every block in its own chapter."""
        self._appendices = {}
        return ""

    def divert(
        self, title: str, heading: Callable[[str, str], Markup], write: Callable[[], Markup]
    ) -> Markup:
        """Writes a block into its chapter's appendix, whose id is the stage's name and "-details"."""
        name = f"{self._stage}-details"
        if self._appendices is None:
            self._ids[name] = self._current_chapter()
            return write()
        chapter, head, counts = self._chapter, self._head, self._counts
        if self._stage not in self._appendices:
            self._counts = Counter()
            blocks = [heading(title, name)]
            self._appendices[self._stage] = _Appendix(self._head, self._counts, blocks)
        own = self._appendices[self._stage]
        self._chapter, self._head, self._counts = chapter, own.letter, own.counts
        own.blocks.append(write())
        self._head, self._counts = head, counts
        return Markup()

    def gathered(self) -> list[Markup]:
        return [Markup().join(one.blocks) for one in (self._appendices or {}).values()]

    def part(self, name: str) -> Part | None:
        return self._ids.get(name)

    def ref(self, name: str) -> Markup:
        return Markup("<!--ref {} {}-->").format(self._stage or "-", name)

    def evidence(self, claim: Json) -> Part | None:
        """The section that has asked for a check or finding by its id, or else its chapter."""
        chapter = self._ids.get(claim["chapter"])
        if chapter is None:
            return None
        inside = [part for part in self.parts if part.chapter == chapter.chapter]
        inside += [part for part in self.parts if part.in_appendix]
        asking = (part for part in inside if any(fnmatchcase(claim["id"], each) for each in part.claims))
        return next(asking, chapter)

    def figure(self, function: str, arguments: dict[str, Any], alt: str | None = None) -> str | None:
        """Asks for a drawing and gives its name, or None if it is known to be blank."""
        # A user's macros may be older than these two arguments, and pass them on as the function's.
        alt = alt or arguments.get("alt")
        arguments = {key: value for key, value in arguments.items() if key not in ("alt", "floating")}
        name = self._name(re.sub(r"\W", "-", function))
        if name in self._blank:
            return None
        self.requests.append(Request(name, self._stage, function, arguments))
        self.alternatives[name] = str(escape(alt or function.replace("_", " ").capitalize()))
        self._undescribed = None if alt else name
        return name

    def equation(self, mathtext: str) -> str:
        name = self._name("equation")
        self.requests.append(Request(name, self._stage, mathtext=str(mathtext)))
        self.alternatives[name] = str(escape(str(mathtext)))
        return name

    def spoken(self, name: str) -> str:
        """A drawing's alternative as plain text."""
        return Markup(self.linked(self.alternatives[name])).striptags()

    def sources(self, shows: str | Iterable[str]) -> list[str]:
        """The attached results behind a figure or table, as they are printed."""
        names = list(dict.fromkeys([shows] if isinstance(shows, str) else shows))
        missing = [name for name in names if not self._stored.holds(name)]
        if missing or not names:
            cause = (
                f"a figure or table of the chapter '{self._stage}' shows {missing}, which the results lack"
            )
            raise InputError(cause, cure="Correct its 'shows' or 'csv' in the template.")
        by_file: dict[str, list[str]] = {}
        for name in names:
            file, _, path = (
                f"tables/{name.removeprefix('tables/')}:" if name.endswith(".csv") else name
            ).rpartition(":")
            by_file.setdefault(file or "results.json", []).extend(filter(None, [path]))
        return [f"{file} › {', '.join(paths)}" if paths else file for file, paths in by_file.items()]

    def header(self, header: Sequence[str]) -> Markup:
        self._header = header
        names = (re.sub("^(>|&gt;)", "", escape(name)) for name in header)
        return self._row("th", [Markup(name) for name in names])

    def cells(self, *cells: object) -> Markup:
        if len(cells) != len(self._header):
            raise InputError(
                f"a table of the chapter '{self._stage}' has a row that does not match its header"
            )
        return self._row("td", ["–" if cell is None else cell for cell in cells])

    def reference(self, key: str, authors: str, year: object, text: str) -> str:
        self._works.setdefault(key, Work(key, authors, str(year), text))
        return ""

    def cite(self, key: str) -> Work:
        if key not in self._works:
            raise InputError(f"a template cites the unknown work '{key}'", cure=suggestion(key, self._works))
        self._cited.add(key)
        return self._works[key]

    def cited(self) -> list[Work]:
        return sorted((self._works[key] for key in self._cited), key=lambda work: (work.authors, work.key))

    def enter(self, kind: str, text: Markup, subject: str = "") -> str:
        self.entries.append(Entry(kind, self._current_chapter(), subject, text))
        return ""

    def linked(self, html: str) -> str:
        """Resolves cross-references, which may point forward. A chapter's own ids come first."""

        def link(match: re.Match[str]) -> str:
            name = unescape(match[2])
            part = self._ids.get(f"{match[1]}/{name}") or self._ids.get(name)
            if part is None:
                raise InputError(f"the chapter '{match[1]}' refers to '{name}', which is not rendered")
            kind = _KINDS["appendix" if part.kind == "chapter" and part.in_appendix else part.kind]
            before = html[max(0, match.start() - 40) : match.start()].rstrip()
            word = kind.capitalize() if before.endswith((".", ".</b>", "<p>")) else kind
            return f'<a href="#{part.anchor}">{word}\u00a0{part.number}</a>'

        return re.sub(r"<!--ref (\S+) (.*?)-->", link, html)

    def _current_chapter(self) -> Part:
        if self._chapter is None:
            raise InputError(f"the template of '{self._stage}' must start a chapter first")
        return self._chapter

    def _next_letter(self) -> str:
        taken = sum(part.kind == "chapter" and part.in_appendix for part in self.parts)
        if taken == len(ascii_uppercase):
            raise InputError("the templates have more appendices than there are letters")
        return ascii_uppercase[taken]

    def _name(self, stem: str) -> str:
        name = f"{self._stage}-{stem}".replace("_", "-")
        self._names[name] += 1
        return name if self._names[name] == 1 else f"{name}-{self._names[name]}"

    def _row(self, tag: str, cells: Sequence[object]) -> Markup:
        right = (' class="right"' if name.startswith((">", "&gt;")) else "" for name in self._header)
        return Markup(
            "".join(f"<{tag}{side}>{escape(cell)}</{tag}>" for side, cell in zip(right, cells, strict=True))
        )
