"""Links into the manual."""

from django import template

from config.manual import topics

register = template.Library()


@register.simple_tag(takes_context=True)
def help_address(context: template.Context) -> str:
    route = context["request"].resolver_match
    # A Seller's user who strays to one of the office's addresses could not open its topic.
    may_read = context["in_office"] or (route and route.namespace == "portal")
    return topics.help_address(route if may_read else None)


@register.filter
def alert_help(key: str) -> str:
    """The address of what to do about an alert, if the manual says."""
    return topics.address(topics.ALERTS[key]) if key in topics.ALERTS else ""
