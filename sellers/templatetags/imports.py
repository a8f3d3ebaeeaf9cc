import re

from django import template

register = template.Library()


@register.filter
def without_flags(remedy: str) -> str:
    """A remedy names the command line's option in brackets; a page has a field for it instead."""
    return re.sub(r" \((?:no )?--[^)]*\)", "", remedy)
