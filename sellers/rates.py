"""Entering a month's rates by hand."""

from collections.abc import Mapping
from decimal import Decimal

from sellers import facts
from sellers.db.lock import writing
from sellers.facts.editing import as_frame
from sellers.models import Change, Rate
from sellers.month import Month


def entered(month: Month) -> dict[str, Decimal]:
    """The rates dated in this very month."""
    return dict(Rate.objects.filter(from_month=month).values_list("name", "value"))


def enter(month: Month, values: Mapping[str, Decimal | None], *, by: str) -> Change | None:
    """Stores the named rates as one change, and leaves the others alone. None withdraws a rate."""
    with writing():
        return facts.record(difference(month, values), by=by)


def difference(month: Month, values: Mapping[str, Decimal | None]) -> facts.Difference:
    """What `enter` would change."""
    rates = [Rate(name=name, from_month=month, value=value) for name, value in values.items()]
    given = as_frame(Rate, [rate for rate in rates if rate.value is not None])
    cleared = as_frame(Rate, [rate for rate in rates if rate.value is None])
    return facts.compare(Rate, given, cleared)
