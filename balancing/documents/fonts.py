"""Finds a font for each letter of a PDF. Helvetica has only those of Western Europe."""

import unicodedata
from functools import cache
from importlib.resources import files
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

# Scripts that run left to right and need no joining, which ReportLab alone cannot do. Licence: OFL 1.1.
EMBEDDED = (
    "NotoSans",
    "NotoSansArmenian",
    "NotoSansGeorgian",
    "NotoSansEthiopic",
    "NotoSansThai",
    "NotoSansLao",
    "NotoSansSymbols",
)
# Chinese, Japanese and Korean fonts that the PDF's viewer supplies, each with an encoding of its letters.
IN_THE_VIEWER = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "shift_jis", "HYGothic-Medium": "euc_kr"}


def markup(text: str) -> str:
    """The text, escaped for a paragraph. A letter that no font has prints as its code, such as [U+05D0]."""
    text = unicodedata.normalize("NFC", text).replace("−", "–")  # Helvetica has no minus sign
    if not _encodes(text, "cp1252"):
        runs = ((font, "".join(letters)) for font, letters in groupby(text, _font_of))
        text = "".join(
            f'<font name="{font}">{escape(run)}</font>' if font else _codes(run) for font, run in runs
        )
    else:
        text = escape(text)
    return text.replace("\n", "<br/>")


def _codes(letters: str) -> str:
    return "".join(each if each.isspace() else f"[U+{ord(each):04X}]" for each in letters)


def _font_of(letter: str) -> str | None:
    for name in EMBEDDED:
        if ord(letter) in _embedded(name).face.charToGlyph and letter.isprintable():
            return name
    for name, encoding in IN_THE_VIEWER.items():
        if letter.isprintable() and _encodes(letter, encoding):
            return _in_the_viewer(name)
    return None


def _encodes(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


@cache
def _embedded(name: str) -> TTFont:
    with (files("manimgx_fonts") / f"{name}[wght].ttf").open("rb") as file:
        font = TTFont(name, file)
    pdfmetrics.registerFont(font)
    return font


@cache
def _in_the_viewer(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name
