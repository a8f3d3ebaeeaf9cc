"""Corrections to closed months that are not posted yet."""

from balancing import books
from balancing.closing.months import closed_months_reached
from sellers.models import Bill, Change


def waiting(as_of: int) -> list[Change]:
    """The changes since the last close that bear on a closed month, newest first.

    First bills for unbilled days come every month, and are not corrections.
    """
    last = books.last_close()
    if last is None:
        return []
    changes = Change.objects.filter(id__gt=last.as_of, id__lte=as_of).select_related("upload")
    changes = changes.exclude(fact=Bill._meta.label_lower, replaced=0, cancelled=0).order_by("-id")
    return [each for each in changes if each.reach and closed_months_reached(each.reach, each.fact, as_of)]
