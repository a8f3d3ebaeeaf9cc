"""Entering a month's rates by hand."""

from collections.abc import Mapping
from decimal import Decimal

from sellers import facts
from sellers.db.lock import writing
from sellers.facts.editing import as_frame
from sellers.models import Change, Rate
from sellers.month import Month
from sellers.tariff import Tariff

SUSPECT_FACTOR = 5


def entered(month: Month) -> dict[str, Decimal]:
    """The rates dated in this very month."""
    return dict(Rate.objects.filter(from_month=month).values_list("name", "value"))


def enter(month: Month, values: Mapping[str, Decimal | None], *, by: str) -> Change | None:
    """Stores the named rates as one change, and leaves the others alone. None withdraws a rate."""
    rates = [Rate(name=name, from_month=month, value=value) for name, value in values.items()]
    given = as_frame(Rate, [rate for rate in rates if rate.value is not None])
    cleared = as_frame(Rate, [rate for rate in rates if rate.value is None])
    with writing():
        return facts.record(facts.compare(Rate, given, cleared), by=by)


def far_from_last_month(month: Month, values: Mapping[str, Decimal | None]) -> list[str]:
    """The names of the rates that look like a slipped decimal point."""
    tariff = Tariff()
    pairs = ((name, tariff.rate(name, month - 1), new) for name, new in values.items())
    return [
        name
        for name, old, new in pairs
        if old and new and max(abs(old / new), abs(new / old)) >= SUSPECT_FACTOR
    ]
