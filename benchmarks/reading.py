"""Reading IGS daily files, with hashing and all validation, against the floor and gnssanalysis."""

from __future__ import annotations

import argparse
import hashlib
import subprocess
from itertools import islice
from pathlib import Path

from benchmarks.timing import floor, judge, least_cpu_s
from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Document, Limits, ReadOptions
from tropocert.formats.containers import read_bytes, unpack
from tropocert.study.discovery import find_files, share_out

_PEER_FILES = 300
_PEER = """
import sys, time
from gnssanalysis.gn_io.trop import read_tro_solution
paths = sys.stdin.read().splitlines()
read_tro_solution(paths[0], trop_mode="Bernese")
start = time.process_time()
rows = sum(len(read_tro_solution(path, trop_mode="Bernese")) for path in paths)
print(time.process_time() - start, rows)
"""


def read(batches: list[list[str]]) -> int:
    """As a run does. Returns the number of rows."""
    limits, rows = Limits(), 0
    for paths in batches:
        documents: list[Document] = []
        for path in paths:
            data = read_bytes(path, path, limits)
            hashlib.sha256(data).digest()
            documents += unpack(path, data, limits)
        for reading in registry.read_many(documents, "delay", ReadOptions()):
            if isinstance(reading, InputError):
                raise reading
            rows += reading.rows_read
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gzipped daily files, real or from benchmarks.archive")
    parser.add_argument("--peer", help="the Python of an environment that has gnssanalysis")
    arguments = parser.parse_args()
    root = arguments.folder
    batches = [
        [str(root / name) for name in names] for names in islice(share_out(root, find_files(root, ".")), 20)
    ]
    paths = [path for batch in batches for path in batch]
    floor_s = least_cpu_s(lambda: floor(paths), 5) / len(paths)
    ours_s = least_cpu_s(lambda: read(batches), 5) / len(paths)
    print(f"{len(paths):,} files. A file: floor {floor_s * 1e3:.3f} ms, tropocert {ours_s * 1e3:.3f} ms")
    judge("reading", ours_s / floor_s, "times the floor", at_most=3)
    if arguments.peer:
        some = paths[-_PEER_FILES:]
        answer = subprocess.check_output([arguments.peer, "-c", _PEER], input="\n".join(some), text=True)
        peer_s, peer_rows = map(float, answer.split()[-2:])
        if peer_rows != read([some]):
            raise SystemExit("the two readers found different numbers of rows")
        print(f"gnssanalysis: {peer_s / len(some) * 1e3:.2f} ms a file")
        judge("reading", peer_s / least_cpu_s(lambda: read([some]), 5), "times as fast as it", at_least=15)


if __name__ == "__main__":
    main()
