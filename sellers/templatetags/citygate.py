"""Filters and tags for every page."""

from decimal import Decimal
from typing import Any

from django import template
from django.template.base import NodeList, Parser, Token
from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString

from sellers import figures, glossary
from sellers.access import Role, has_role
from sellers.web.wording import without_flags

register = template.Library()
for name in ("number", "whole", "gas", "dollars", "price", "who_owes", "owed"):
    register.filter(name, getattr(figures, name))
register.filter(without_flags)


@register.filter
def size(figure: Decimal) -> Decimal:
    """A figure without its sign, for a sentence that gives the direction in words."""
    return abs(figure)


@register.filter
def pairs(mapping: dict[str, Any]) -> list[tuple[str, Any]]:
    return sorted(mapping.items())


@register.filter
def is_a(user: Any, role: str) -> bool:
    """Whether the user has a role. `user|is_a:"clerk"` is true of supervisors too."""
    return has_role(user, Role[role.upper()])


@register.filter
def heading(text: str) -> SafeString:
    """A column's heading, with its abbreviations spelled out on hover."""
    meanings = " ".join(glossary.used_in(str(text)).values())
    return format_html('<span title="{}">{}</span>', meanings, text) if meanings else escape(text)


@register.tag
def explained(parser: Parser, token: Token) -> template.Node:
    """Follows its content with the meaning of each abbreviation in it."""
    content = parser.parse(("endexplained",))
    parser.delete_first_token()
    return _Explained(content)


class _Explained(template.Node):
    def __init__(self, content: NodeList) -> None:
        self.nodelist = content

    def render(self, context: template.Context) -> str:
        html = self.nodelist.render(context)
        terms = (
            {}
            if context.get("explains_itself")
            else glossary.used_in(html) | (context.get("document_terms") or {})
        )
        if not terms:
            return html
        entries = format_html_join("", "<div><dt>{}</dt> <dd>{}</dd></div>", terms.items())
        return html + format_html(
            '<section class="terms" aria-label="Terms on this page"><dl>{}</dl></section>', entries
        )
