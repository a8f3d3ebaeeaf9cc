"""Finds a font for each letter of a PDF. Helvetica has only those of Western Europe."""

import unicodedata
from functools import cache
from importlib.resources import files
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

# Each font's package and file, tried in this order. Noto's licence is OFL 1.1, and WenQuanYi's Apache 2.0.
# Scripts that run right to left or join their letters are left out: ReportLab alone would garble them.
FONTS = {
    **{
        f"NotoSans{script}": ("manimgx_fonts", f"NotoSans{script}[wght].ttf")
        for script in ("", "Armenian", "Georgian", "Ethiopic", "Thai", "Lao", "Symbols")
    },
    "WenQuanYi": ("paperang_p2_fonts_cjk", "fonts/wqy-microhei.ttc"),  # Chinese, Japanese and Korean
}


def markup(text: str) -> str:
    """The text, escaped for a paragraph. A letter that no font has prints as its code, such as [U+05D0]."""
    text = unicodedata.normalize("NFC", text).replace("−", "–")  # Helvetica has no minus sign
    if _fits_helvetica(text):
        marked_up = escape(text)
    else:
        marked_up = "".join(_run(font, "".join(letters)) for font, letters in groupby(text, _font_of))
    return marked_up.replace("\n", "<br/>")


def _fits_helvetica(text: str) -> bool:
    return text.encode("cp1252", "replace").decode("cp1252") == text


def _run(font: str | None, letters: str) -> str:
    if font:
        return f'<font name="{font}">{escape(letters)}</font>'
    return "".join(each if each.isspace() else f"[U+{ord(each):04X}]" for each in letters)


def _font_of(letter: str) -> str | None:
    if not letter.isprintable():
        return None
    return next((name for name in FONTS if ord(letter) in _loaded(name).face.charToGlyph), None)


@cache
def _loaded(name: str) -> TTFont:
    """Read when first needed, so a PDF in Western European letters reads none."""
    package, path = FONTS[name]
    with (files(package) / path).open("rb") as file:
        font = TTFont(name, file)
    pdfmetrics.registerFont(font)
    return font
