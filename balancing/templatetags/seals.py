from typing import Any

from django import template

from balancing import seals
from balancing.models import Close

register = template.Library()


@register.inclusion_tag("parts/seals.html")
def seals_of(close: Close) -> dict[str, Any]:
    return {"own": seals.seal_covering(close), "latest": seals.latest_seal()}
