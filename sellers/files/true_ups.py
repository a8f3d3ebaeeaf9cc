"""Which closed months a loaded file, or its reversal, still bears on."""

from collections.abc import Iterable
from dataclasses import dataclass

from sellers import billing
from sellers.files import registry
from sellers.models import Change, Upload
from sellers.month import Month


@dataclass(frozen=True)
class TrueUps:
    waiting: list[Month]  # that the next close will work out again because of the file
    on_reversal: list[Month]  # that it would, if the file were reversed now


def of(upload: Upload) -> TrueUps:
    """The closed months that a load has trued up, or will.

    A load and its reversal with no close between them cancel out.
    """
    closed_at = registry.last_change_closed()
    loads = list(upload.changes.all())
    posted = [change for change in loads if change.pk <= closed_at]
    if upload.status == Upload.Status.REVERSED:
        return TrueUps(_months(Change.objects.filter(reverses__in=posted, pk__gt=closed_at)), [])
    return TrueUps(_months(change for change in loads if change.pk > closed_at), _months(posted))


def _months(changes: Iterable[Change]) -> list[Month]:
    reaching = [each for change in changes for each in (change, billing.rebill_after(change)) if each]
    return sorted({month for each in reaching for month in registry.true_ups(each.reach, each.fact)})
