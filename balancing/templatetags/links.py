from typing import Any

from django import template

from balancing.pages.audience import address

register = template.Library()


@register.simple_tag(takes_context=True)
def link(context: template.Context, name: str, *args: Any) -> str:
    """Like `url`, but inside the portal it stays there."""
    return address(context["request"], name, *args)
