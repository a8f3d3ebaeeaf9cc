from typing import Any

from django import template

from balancing.pages.audience import address

register = template.Library()


@register.simple_tag(takes_context=True)
def link(context: template.Context, name: str, *args: Any) -> str:
    """An address, as `url` gives it, but one that stays inside the portal for a Seller."""
    return address(context["request"], name, *args)
