"""Doubts on previews, and on what was posted."""

from typing import Any

from django import template

from balancing.doubts import acceptances
from balancing.doubts.acceptances import Reviewed
from balancing.drafts.scope import NOTICE
from balancing.pages.doubts import token
from sellers.month import Month

register = template.Library()
register.filter("doubt_token", token)


@register.filter
def still_open(doubts: list[Reviewed]) -> list[Reviewed]:
    return [each for each in doubts if not each.acceptance]


@register.inclusion_tag("parts/posted_doubts.html", takes_context=True)
def posted_doubts(context: template.Context, kind: str, month: Month) -> dict[str, Any]:
    """The doubts that stood when a notice or close was posted.

    A notice that the schedule issued past its doubts offers them for acceptance, which ends its alert.
    """
    is_alerted = kind == NOTICE and month in acceptances.alerted_months()
    return {
        "request": context["request"],
        "rows": acceptances.posted(kind, month),
        "alerted": acceptances.review(acceptances.unaccepted_at_issue(month)) if is_alerted else [],
    }
