"""Corrections to closed months that are not posted yet."""

from balancing import books
from balancing.closing.months import closed_months_affected
from sellers.models import Bill, Change, Weather


def waiting(as_of: int) -> list[Change]:
    """The changes since the last close that bear on a closed month, newest first.

    First bills for unbilled days and each day's first weather come all the time, and are not corrections.
    """
    last = books.last_close()
    if last is None:
        return []
    changes = Change.objects.filter(id__gt=last.as_of, id__lte=as_of).select_related("upload")
    routine = [model._meta.label_lower for model in (Bill, Weather)]
    changes = changes.exclude(fact__in=routine, replaced=0, cancelled=0).order_by("-id")
    return [each for each in changes if each.reach and closed_months_affected(each.reach, each.fact, as_of)]
