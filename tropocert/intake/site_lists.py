"""The positions that a study's lists give, and which list counts where they compete.

Networks reuse codes. So a downloaded list of a whole network serves only for the stations that neither the
user's own lists nor the delay files place.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from tropocert.archives.catalogue import NETWORK_LISTS, archive_of
from tropocert.formats.base import Site
from tropocert.text import counted

#: A site, and the file that lists it.
Entry = tuple[Site, str]
LONG_NAME = re.compile(r"(\w{4})\d\d[A-Z]{3}")


def code_of(name: str) -> str:
    match = LONG_NAME.fullmatch(name)
    return match[1] if match else name


class SiteLists:
    """`stated` names the stations whose delay files give a position."""

    def __init__(self, entries: Iterable[Entry], stated: Iterable[str]):
        self._entries = list(entries)
        origins = {file: archive_of(file) for file in {file for _, file in self._entries}}
        self._archives = {file: origin.name if origin else "" for file, origin in origins.items()}
        self.own = self._from([""])
        self._placed = {code_of(name) for name in (*stated, *(site.code for site, _ in self.own))}

    def _from(self, archives: Collection[str]) -> list[Entry]:
        return [entry for entry in self._entries if self._archives[entry[1]] in archives]

    def usable(self) -> list[Entry]:
        """A network's entries go by their code, so that two lists which disagree are seen to."""
        found = []
        for site, file in self._entries:
            if self._archives[file] not in NETWORK_LISTS:
                found.append((site, file))
            elif code_of(site.code) not in self._placed:
                found.append((replace(site, code=code_of(site.code)), file))
        return found

    def sampled_by(self, file: str, only: Iterable[str]) -> tuple[Site, ...]:
        """Site-wise VMF3 is made for the positions of its own list, of which `only` may name those wanted.

        No grid is sampled at the stations of a downloaded weather list.
        """
        origin = archive_of(file)
        entries = self._from(["vmf3"]) if origin and origin.name == "vmf3" else []
        codes = set(map(code_of, only))
        entries = [entry for entry in entries if code_of(entry[0].code) in codes] or entries
        return tuple(site for site, _ in entries or self.own or self._from(NETWORK_LISTS))

    def placed_by_code(self, stations: Iterable[str]) -> list[str]:
        """A warning, if some of these owe their position to a downloaded entry under the same code."""
        codes = set(map(code_of, stations)) - self._placed
        sites = {code_of(site.code): site for site, _ in reversed(self._from(NETWORK_LISTS))}
        places = [
            f"{code} at {sites[code].lat_deg:.2f}°, {sites[code].lon_deg:.2f}°"
            for code in sorted(codes & sites.keys())
        ]
        return [
            f"A downloaded list places {counted(len(places), 'station')} by code alone, though networks "
            f"reuse codes: {'; '.join(places)}. A station list of your own overrules it."
        ] * bool(places)
