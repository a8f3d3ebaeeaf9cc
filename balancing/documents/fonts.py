"""Finds a font for each letter of a PDF. Helvetica has only those of Western Europe."""

import io
import re
import unicodedata
from functools import cache, partial
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

# Noto Sans, then FiraGO, by their codes in pymupdf-fonts. Both are under the OFL 1.1.
REGULAR, BOLD = ("notos", "figo"), ("notosbo", "figbo")
# Japanese, Chinese and Korean fonts that the PDF's viewer supplies, each with an encoding of its letters.
IN_THE_VIEWER = {"HeiseiKakuGo-W5": "shift_jis", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
# ReportLab has HarfBuzz join and order these letters, but only word by word and in an embedded font.
SHAPED = re.compile("[\u0590-\u06ff\u0900-\u097f]")  # Hebrew, Arabic and Devanagari
_WORD = "[^ \n]*[\u0590-\u06ff][^ \n]*"
RIGHT_TO_LEFT = re.compile(rf"{_WORD}(?:(?: [^\w \n]+)* (?:{_WORD}|\d+(?!\S)))*")


def paragraph(text: str, style: ParagraphStyle, *, bold: bool = False) -> Paragraph:
    fonts = BOLD if bold else REGULAR
    if not SHAPED.search(text):
        return Paragraph(_markup(text, fonts), style)
    fonts = fonts[::-1]  # FiraGO first, so that no word is in two fonts
    in_order = RIGHT_TO_LEFT.sub(lambda words: " ".join(words[0].split(" ")[::-1]), text)
    shaped = ParagraphStyle("shaped", style, fontName=_embedded(fonts[0]).fontName, shaping=True)
    return Paragraph(_markup(in_order, fonts), shaped)


def _markup(text: str, embedded: tuple[str, ...]) -> str:
    """The text, escaped for a paragraph. A letter that no font has prints as its code, such as [U+0B85]."""
    text = unicodedata.normalize("NFC", text).replace("−", "–")  # Helvetica has no minus sign
    if _encodes(text, "cp1252"):
        marked_up = escape(text)
    else:
        runs = groupby(text, partial(_font_of, embedded=embedded))
        marked_up = "".join(_run(font, "".join(letters)) for font, letters in runs)
    return marked_up.replace("\n", "<br/>")


def _encodes(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


def _run(font: str | None, letters: str) -> str:
    if font:
        return f'<font name="{font}">{escape(letters)}</font>'
    return "".join(each if each.isspace() else f"[U+{ord(each):04X}]" for each in letters)


def _font_of(letter: str, embedded: tuple[str, ...]) -> str | None:
    if not letter.isprintable():
        return None
    for code in embedded:
        if ord(letter) in _embedded(code).face.charToGlyph:
            return code
    return next(
        (_in_the_viewer(name) for name, each in IN_THE_VIEWER.items() if _encodes(letter, each)), None
    )


@cache
def _embedded(code: str) -> TTFont:
    import pymupdf_fonts  # only when first needed: most PDFs have no use for it

    font = TTFont(code, io.BytesIO(pymupdf_fonts.myfont(code)))
    pdfmetrics.registerFont(font)
    return font


@cache
def _in_the_viewer(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name
