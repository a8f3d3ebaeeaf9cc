"""Draws a document's content on letter paper. The same content always gives the same bytes."""

import io
from typing import Any

from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import KeepTogether, Paragraph, SimpleDocTemplate, Spacer, Table

from balancing.documents.content import Content, Row, Section
from balancing.documents.fonts import paragraph

MARGIN = 50
WIDTH = LETTER[0] - 2 * MARGIN - 12
ACCENT, QUIET, RULE, WASH = map(colors.HexColor, ("#155e95", "#566173", "#d5d9e0", "#f1f4f8"))

BODY = ParagraphStyle("body", fontName="Helvetica", fontSize=8.5, leading=11)
BOLD = ParagraphStyle("bold", BODY, fontName="Helvetica-Bold")
RIGHT, BOLD_RIGHT = (ParagraphStyle("right", style, alignment=TA_RIGHT) for style in (BODY, BOLD))
NOTE = ParagraphStyle("note", BODY, fontSize=7.5, leading=10, textColor=QUIET, spaceBefore=3)
ROW_NOTE = ParagraphStyle("row note", NOTE, leftIndent=8, spaceBefore=0)
UTILITY = ParagraphStyle("utility", BOLD, fontSize=13, leading=17, textColor=ACCENT)
TITLE = ParagraphStyle("title", BOLD, fontSize=16, leading=20, spaceBefore=10)
HEADLINE = ParagraphStyle("headline", BOLD, fontSize=11.5, leading=15, spaceBefore=10)
DUE = ParagraphStyle("due", BOLD, fontSize=11.5, leading=15, textColor=ACCENT)
HEADING = ParagraphStyle("heading", BOLD, fontSize=10, leading=13, spaceBefore=12, spaceAfter=4)
FLUSH = [
    ("LEFTPADDING", (0, 0), (-1, -1), 0),
    ("RIGHTPADDING", (0, 0), (-1, -1), 0),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
]


def draw(number: str, content: Content) -> bytes:
    def footer(canvas: Any, template: Any) -> None:
        canvas.setFont("Helvetica", 7.5)
        canvas.setFillColor(QUIET)
        canvas.drawString(MARGIN + 6, 30, f"{number}  ·  {content['title']}")
        canvas.drawRightString(LETTER[0] - MARGIN - 6, 30, f"Page {template.page}")

    sender = [_text(content["utility"], UTILITY), _text(content["address"], BODY)]
    reference = [_text(f"Number {number}", BOLD_RIGHT), _text(f"Issued {content['date']}", RIGHT)]
    story = [
        Table([[sender, reference]], [WIDTH - 130, 130], style=FLUSH),
        _text(content["title"], TITLE),
        _text(f"To {content['seller']}", BODY),
        _text(content["headline"], HEADLINE),
        _text(content["remark"], NOTE),
        *_remittance(content),
        *map(_section, content["sections"]),
        Spacer(0, 12),
        KeepTogether([_text(f"{term}: {meaning}", NOTE) for term, meaning in content["terms"]]),
    ]
    buffer = io.BytesIO()
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN)
    about = {"title": f"{content['title']} ({number})", "author": content["utility"]}
    template = SimpleDocTemplate(buffer, pagesize=LETTER, invariant=True, **margins, **about)
    template.build(story, onFirstPage=footer, onLaterPages=footer)
    return buffer.getvalue()


def _remittance(content: Content) -> list[Table]:
    """A box with the amount due, how to pay it and whom to ask. Statements of the first release have none."""
    if not content.get("due"):
        return []
    rows: list[list[Any]] = [[_text(content["due"], DUE), ""]]
    rows += [[_text(label, BOLD), _text(words, BODY)] for label, words in content["remittance"]]
    style = [
        ("SPAN", (0, 0), (-1, 0)),
        ("BOX", (0, 0), (-1, -1), 0.8, ACCENT),
        ("BACKGROUND", (0, 0), (-1, 0), WASH),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((side, (0, 0), (-1, 0), 6) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ]
    return [Table(rows, [70, WIDTH - 70], style=style, spaceBefore=10, splitInRow=True)]


def _section(section: Section) -> KeepTogether:
    rows: list[Row] = [{"cells": section["columns"], "total": True}, *section["rows"]]
    styles = {False: (BODY, RIGHT), True: (BOLD, BOLD_RIGHT)}
    cells: list[list[Paragraph]] = []
    style: list[tuple[Any, ...]] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *((side, (0, 0), (-1, -1), 2.5) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ]
    for row in rows:
        at, fonts = len(cells), styles[row["total"]]
        cells.append(
            [_text(cell, fonts[index >= section["text"]]) for index, cell in enumerate(row["cells"])]
        )
        if row["total"]:
            style.append(("BACKGROUND", (0, at), (-1, at), WASH))
        if row.get("note"):
            cells.append([_text(row["note"], ROW_NOTE)])
            under = (0, at + 1), (-1, at + 1)
            style += [("SPAN", *under), ("TOPPADDING", *under, 0), ("NOSPLIT", (0, at), (-1, at + 1))]
        style.append(("LINEBELOW", (0, len(cells) - 1), (-1, len(cells) - 1), 0.4, RULE))
    table = Table(cells, _widths(rows), repeatRows=1, splitInRow=True, style=style)
    return KeepTogether([_text(section["heading"], HEADING), table, _text(section["note"], NOTE)])


def _widths(rows: list[Row]) -> list[float]:
    """A table's column widths.

    Later columns get the room that their cells need, so no figure wraps; the first takes the rest.
    """

    def room(text: str) -> float:
        return stringWidth(text, BOLD.fontName, BOLD.fontSize) + 14

    columns = list(zip(*(row["cells"] for row in rows), strict=True))[1:]
    widths = [max(min(room(heading), 76), *map(room, cells), 56) for heading, *cells in columns]
    return [max(WIDTH - sum(widths), 60), *widths]


def _text(text: str, style: ParagraphStyle) -> Paragraph:
    return paragraph(text, style, bold=style.fontName == BOLD.fontName)
