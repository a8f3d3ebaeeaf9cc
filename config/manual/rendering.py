"""Turns a page's Markdown into HTML. Raw HTML in a page stays text."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlsplit

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

from config.manual import library


@dataclass(frozen=True)
class Heading:
    tag: str
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    title: Heading
    headings: list[Heading]
    html: SafeString


def render_page(path: Path, readable: dict[str, Path]) -> Page:
    """A page that begins with its title. A link to a page that is not `readable` becomes plain text."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    title, *headings = _anchor_headings(tokens)
    addresses = {page: reverse("manual:page", args=[name]) for name, page in readable.items()}
    addresses |= {file: reverse("manual:file", args=[name]) for name, file in library.files().items()}
    for token in tokens:
        _point_links(token.children or [], path.parent, addresses)
    html = markdown.renderer.render(tokens[3:], markdown.options, {})  # the frame shows the title
    # What is too wide for the screen scrolls, and the keyboard must be able to reach it.
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Page(title, headings, mark_safe(html))


def _anchor_headings(tokens: list[Token]) -> list[Heading]:
    """Gives each heading the id that repository browsers give it, so that one link works in both places."""
    headings, seen = [], Counter[str]()
    for opening, inline in pairwise(tokens):
        if opening.type == "heading_open":
            text = "".join(child.content for child in inline.children or [])
            slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            opening.attrSet("id", anchor)
            headings.append(Heading(opening.tag, text, anchor))
    return headings


def _point_links(tokens: list[Token], folder: Path, addresses: dict[Path, str]) -> None:
    """Replaces each relative path with its address in the product."""
    is_unlinked = False
    for token in tokens:
        if token.type == "link_close":
            token.hidden = is_unlinked
        elif attribute := {"link_open": "href", "image": "src"}.get(token.type):
            target = urlsplit(str(token.attrs[attribute]))
            is_relative = bool(target.path) and not target.scheme
            address = addresses.get((folder / target.path).resolve()) if is_relative else None
            if address:
                token.attrSet(attribute, f"{address}#{target.fragment}" if target.fragment else address)
            if token.type == "link_open":
                token.hidden = is_unlinked = is_relative and not address
