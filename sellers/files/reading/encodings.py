"""Which characters a text file's bytes stand for."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from sellers.files import limits
from sellers.files.faults import question, shown, unreadable
from sellers.files.report import Report

STRAY_BYTES = "citygate-windows-1252"  # the handler for single Windows bytes in UTF-8 text
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8 with a byte-order mark"),
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
# Western text has its accented letters in ones and twos; other scripts have whole words of high bytes.
_NOT_WESTERN = re.compile(
    "[\udc80-\udc9f\udca1-\udcff]{3}|(?:[\udc80-\udc90].){2}|[\udc81\udc8d\udc8f\udc90\udc9d]"
    # Some of their byte pairs happen to be UTF-8, and leave stray bytes only between those.
    "|[\udca1-\udcff][\xa1-\u1fff\u2100-\udcff]{2}|[\xa1-\u1fff\u2100-\udcff]{2}[\udca1-\udcff]"
)
_STRAY = re.compile("[\udc80-\udcff]")


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(STRAY_BYTES, _as_windows)


def find_encoding(path: Path, chosen: str | None, report: Report) -> str:
    """A codec to open the file with, under the `STRAY_BYTES` error handler."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    codec, label = next(((codec, label) for mark, codec, label in _MARKS if start.startswith(mark)), ("", ""))
    if chosen and not codec:
        try:
            codec = label = codecs.lookup(chosen).name
            "a".encode(codec)
        except (LookupError, ValueError):
            raise question("encoding", f"'{shown(chosen)}' is no encoding.", "Try cp1252 or utf-8.") from None
    elif not codec and start.count(0) * 3 > len(start):
        codec, label = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be", "UTF-16"
    elif not codec:
        if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > 2 + len(start) // 50:
            raise unreadable("This is neither text nor a workbook.", "Save it as CSV or xlsx.")
        codec, label = _unmarked(path)
    report.read_as["Encoding"] = label
    return codec


def _unmarked(path: Path) -> tuple[str, str]:
    stray = proper = False
    for text in _as_utf8(path):
        if text.isascii():
            continue
        if match := _NOT_WESTERN.search(text):
            from charset_normalizer import from_bytes

            near = text[max(0, match.start() - 5000) : match.end() + 5000].encode(errors="surrogateescape")
            guess = from_bytes(near).best()
            raise question(
                "encoding",
                "The text is not in UTF-8, UTF-16 or Windows-1252"
                + (f"; it may be in {guess.encoding}." if guess else "."),
                "Save it as CSV UTF-8, or name its encoding (--encoding).",
            )
        rest, count = _STRAY.subn("", text)
        stray, proper = stray or count > 0, proper or not rest.isascii()
    if not stray:
        return "utf-8", "UTF-8"
    return ("utf-8", "UTF-8 mixed with Windows-1252") if proper else ("cp1252", "Windows-1252")


def _as_utf8(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8", errors="surrogateescape", newline="") as stream:
        while text := stream.read(8 * limits.MEGABYTE):
            yield text
