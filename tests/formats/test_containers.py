import bz2
import io
import lzma
import os
import struct
import tarfile
import tracemalloc
import zipfile
from functools import cache
from random import Random

import ncompress
import psutil
import pytest

from tests.formats.samples import DELAYS, gzipped, refusal, tarred, workbook, zipped
from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Limits, ReadOptions
from tropocert.formats.containers import read_bytes, read_files, unpack

pytestmark = pytest.mark.requirement("INP-10")

DATA = DELAYS.encode()
MB = 1_000_000


def contents(data, **limits):
    return {document.name: document.data for document in unpack("f", data, Limits(**limits))}


def error_of(data, **limits):
    with pytest.raises(InputError) as caught:
        contents(data, **limits)
    return str(caught.value)


@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzipped,
        lambda data: ncompress.compress(data),
        bz2.compress,
        lzma.compress,
        lambda data: gzipped(gzipped(data)),
    ],
)
def test_compression_is_told_by_content(pack):
    assert contents(pack(DATA)) == {"f": DATA}


def test_gzip_members_joined_end_to_end_and_large_streams():
    assert contents(gzipped(DATA) * 2) == {"f": DATA * 2}
    piece = Random(0).randbytes(10_000) * 100
    assert contents(gzipped(piece) * 33 + gzipped(DATA)) == {"f": piece * 33 + DATA}


def test_a_bomb_under_the_limit_is_known_by_its_ratio():
    assert "over 200 times its size" in error_of(gzipped(bytes(MB)) * 33)
    assert "over 200 times its size" in error_of(large_zip().replace(b"xl/workbook", b"xl/otherone"))


def test_nested_archives_name_their_members_and_skip_companions():
    inner = zipped({"2020/a.gz": gzipped(DATA), "README.txt": b"x", "__MACOSX/._a": b"x", "2020/": b""})
    assert contents(gzipped(tarred({"./in.zip": inner, "b": DATA}))) == {
        "f!in.zip!2020/a.gz": DATA,
        "f!b": DATA,
    }


def test_paths_in_an_archive_are_only_labels(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    members = {"../up": DATA, str(tmp_path / "absolute"): DATA}
    assert len(contents(zipped(members))) == len(contents(tarred(members))) == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["here"]


def test_a_link_in_an_archive_is_not_followed():
    buffer, link = io.BytesIO(), tarfile.TarInfo("link")
    link.type, link.linkname = tarfile.SYMTYPE, "elsewhere"
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.addfile(link)
    assert error_of(buffer.getvalue()).startswith("f!link: the member is a link")


@pytest.mark.requirement("INP-4")
def test_a_broken_or_empty_member_is_named_and_the_others_are_read():
    errors = []
    archive = zipped({"a.gz": gzipped(DATA)[:-9], "b": b"", "c": DATA})
    empty, good = registry.read_many(
        list(unpack("f", archive, Limits(), errors.append)), "delay", ReadOptions()
    )
    assert [error.file for error in errors] == ["f!a.gz"]
    assert str(empty).startswith("f!b: the file is empty")
    assert good.rows_used == 3


@pytest.mark.requirement("INP-4")
@pytest.mark.parametrize(
    "data",
    [
        gzipped(DATA)[:-1],
        gzipped(DATA)[:-8] + bytes(8),
        zipped({"a": DATA})[:-30],
        zipped({"a": DATA}, zipfile.ZIP_STORED).replace(b"2.4015", b"2.4016"),
        tarred({"a": DATA, "b": DATA})[:1024],
        tarred({"a": DATA})[:600],
    ],
    ids=["gzip cut", "gzip sum", "zip cut", "zip sum", "tar cut between members", "tar cut in a member"],
)
def test_damage_is_noticed(data):
    assert "damaged or cut short" in error_of(data)


def test_an_archive_without_data_is_refused():
    assert "holds no data file" in error_of(zipped({}))


def test_an_opendocument_spreadsheet_is_refused_for_what_it_is():
    assert "OpenDocument" in error_of(zipped({"mimetype": b"application/vnd.oasis"}, zipfile.ZIP_STORED))


def test_limits_name_their_settings(tmp_path):
    (tmp_path / "f").write_bytes(bytes(2000))
    with pytest.raises(InputError, match="max_file_mb"):
        read_bytes(tmp_path / "f", "f", Limits(file_mb=0.001))
    nested = zipped({"a": zipped({"b": zipped({"c": DATA})})})
    assert contents(nested) == {"f!a!b!c": DATA}
    assert "max_archive_depth" in error_of(zipped({"d": nested}))
    for pack in (zipped, tarred):
        assert "max_archive_members" in error_of(pack(dict.fromkeys("abc", DATA)), archive_members=2)
    many = zipped(dict.fromkeys("abc", gzipped(bytes(400_000))))
    assert "max_unpacked_mb" in error_of(many, unpacked_mb=1)


@cache
def large_zip():
    return zipped({"xl/workbook.xml": b"", "xl/sharedStrings.xml": bytes(70 * MB)})


def peak_mb(action):
    tracemalloc.start()
    try:
        return action(), tracemalloc.get_traced_memory()[1] / MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("make", "limit_mb"),
    [
        (lambda: gzipped(bytes(10 * MB)) * 500, Limits.unpacked_mb),
        (lambda: bz2.compress(bytes(5 * MB)) * 500, 64),
        (lambda: ncompress.compress(bytes(20 * MB)), 2),
        (lambda: large_zip().replace(b"xl/workbook", b"xl/otherone"), 64),
        (large_zip, 64),
    ],
    ids=["gzip", "bzip2", "Z", "zip", "xlsx"],
)
def test_a_bomb_is_refused_in_little_memory(make, limit_mb):
    data = make()
    message, used_mb = peak_mb(lambda: error_of(data, unpacked_mb=limit_mb))
    assert "max_unpacked_mb" in message
    assert used_mb < 50


def test_a_member_that_understates_its_size_is_not_unpacked():
    data = large_zip().replace(struct.pack("<I", 70 * MB), struct.pack("<I", 70))
    for content in (data, data.replace(b"xl/workbook", b"xl/otherone")):
        message, used_mb = peak_mb(lambda content=content: refusal(content))
        assert "damaged" in message
        assert used_mb < 20


def test_a_workbook_has_limits_of_its_own():
    assert "texts and styles unpack to more than 20 MB" in refusal(large_zip())
    archive = zipfile.ZipFile(io.BytesIO(workbook(a=[["x"]])))
    parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = parts[name := "xl/worksheets/sheet1.xml"]
    assert "a row of more than" in refusal(
        zipped(parts | {name: sheet.replace(b"</row>", b"<c/>" * MB + b"</row>")})
    )
    assert "rows" in refusal(zipped(parts | {name: sheet.replace(b'<row r="1"', b'<row r="999999999"')}))
    entities = b'<!DOCTYPE a [<!ENTITY b "c">]>' + sheet.replace(b">x<", b">&b;<")
    assert "damaged" in refusal(zipped(parts | {name: entities}))


def test_a_line_without_end_is_no_table():
    assert "a line is longer than" in refusal(gzipped(b"a" * 3 * MB))


def test_only_regular_files_are_read(tmp_path):
    cases = {tmp_path: "folder|cannot read", tmp_path / "absent": "no such file"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        cases[tmp_path / "pipe"] = "a pipe"
    for path, cause in cases.items():
        with pytest.raises(InputError, match=cause):
            read_bytes(path, "f", Limits())


def test_many_files_come_in_order_with_an_error_in_the_place_of_each_bad_one(tmp_path):
    for index in range(150):
        (tmp_path / str(index)).write_bytes(b"x" * index)
    (tmp_path / "70").unlink()
    (tmp_path / "130").unlink()
    (tmp_path / "130").mkdir()
    descriptors = psutil.Process().num_fds()
    read = read_files([(tmp_path / str(index), str(index)) for index in range(150)], Limits())
    assert "130: this is a folder" in str(read.pop(130)) and "70: there is no such file" in str(read.pop(70))
    assert read == [b"x" * index for index in range(150) if index not in (70, 130)]
    assert psutil.Process().num_fds() == descriptors
