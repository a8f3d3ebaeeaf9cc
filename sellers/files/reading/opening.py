"""Finds out what a file is from its bytes, never from its name, and unpacks it."""

import gzip
import lzma
import re
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from sellers.files import limits
from sellers.files.faults import shown, unreadable
from sellers.files.options import Options
from sellers.files.reading.encodings import find_encoding
from sellers.files.reading.grids import Grid, text_grids
from sellers.files.reading.workbooks import sheet_grids
from sellers.files.report import Report

ZIP, GZIP, OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|table|\?xml|meta)", re.IGNORECASE)
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, OSError, EOFError, ValueError)


@contextmanager
def opened(path: Path, options: Options, report: Report) -> Iterator[list[Grid]]:
    """Every way that the file could be cut into cells: one grid for each sheet, or for each separator."""
    with tempfile.TemporaryDirectory(prefix="citygate-") as scratch:
        try:
            path, is_workbook = _unpacked(path, Path(scratch) / "unpacked", report)
        except (*_DAMAGED, RuntimeError) as error:  # the last: a password, or an unknown compression
            raise unreadable(
                f"The file is damaged, cut short or protected by a password ({shown(str(error))}).",
                "Download or save it again, without a password.",
            ) from None
        if is_workbook:
            yield sheet_grids(path, Path(scratch), options.sheet)
            return
        start = _start(path)
        if not start:
            raise unreadable("The file is empty.", "Export it again.")
        if start.startswith(b"%PDF") or _MARKUP.match(start):
            raise unreadable(
                "This is a PDF, a web page or XML, whatever its name says.",
                "Export the table as CSV, or open it in Excel and save it as xlsx.",
            )
        yield text_grids(path, find_encoding(path, options.encoding, report))


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(200)


def _unpacked(path: Path, target: Path, report: Report) -> tuple[Path, bool]:
    start = _start(path)
    if start.startswith(OLD_EXCEL):
        return path, True
    if not start.startswith((ZIP, GZIP)):
        return path, False
    if start.startswith(ZIP) and _is_workbook(path):
        return path, True
    if path == target:
        raise unreadable("The archive holds another archive.", "Unpack it and load the file inside.")
    if start.startswith(GZIP):
        with gzip.open(path) as packed:
            _copy(packed, target)
        report.read_as["Packed"] = "gzip"
    else:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not _is_clutter(name)]
            if len(names) != 1:
                raise unreadable(f"The zip holds {len(names):,} files.", "Load one file at a time.")
            with archive.open(names[0]) as member:
                _copy(member, target)
        report.read_as["Packed"] = f"zip of {shown(names[0])}"
    return _unpacked(target, target, report)


def _is_workbook(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise _too_large()
        return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def _is_clutter(name: str) -> bool:
    return name.endswith("/") or name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")


def _copy(packed: IO[bytes] | gzip.GzipFile, target: Path) -> None:
    with target.open("wb") as plain:
        while block := packed.read(limits.MEGABYTE):
            plain.write(block)
            if plain.tell() > limits.UNPACKED_BYTES:
                raise _too_large()


def _too_large() -> Exception:
    return limits.exceeded("Unpacked, the file", limits.UNPACKED_BYTES // limits.MEGABYTE, "MB")
