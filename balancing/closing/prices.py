"""A month's daily prices, and whether they are enough for a cash-out rate."""

from datetime import date
from decimal import Decimal

from django.db.models import Max

from balancing.models import IndexPoint, Price, Waiver
from balancing.rules import cashout
from balancing.seals import sealing
from sellers import facts
from sellers.exact import from_units
from sellers.models import Act, Change
from sellers.month import Month
from sellers.refusal import Problem, Refusal


def daily_highs(month: Month, as_of: int) -> dict[date, Decimal]:
    points = facts.read(IndexPoint, as_of, ("point",))["point"].to_list()
    days = {"date__gte": month.start, "date__lt": month.end}
    prices = facts.read(Price, as_of, ("date", "midpoint"), point__in=points, **days)
    return cashout.daily_highs((day, from_units(midpoint, 6)) for day, midpoint in prices.rows())


def no_prices(month: Month, as_of: int) -> Problem:
    if facts.read(IndexPoint, as_of, ("point",)).is_empty():
        remedy = "Name them in an index-points file, then load their prices."
        return Problem("no_index_points", "No price point counts for the cash-out yet.", remedy)
    message = f"There is no price at all for {month} at the index points, and that cannot be waived."
    return Problem("no_prices", message, "Load a prices file.", {"month": str(month)})


def gap(month: Month, first: date, last: date) -> Problem:
    return Problem(
        "price_gap",
        f"There is a gap in the prices of {month}: none from {first} to {last}.",
        "Load those prices, or have a supervisor waive the gap with a reason (--waive-price-gap).",
        {"month": str(month)},
    )


def waive(month: Month, reason: str, *, by: str, today: date) -> None:
    """Waives the gaps in a month's prices.

    A waiver lasts, so it is given only for a gap that is there to see.
    """
    if today < month.end:
        raise Refusal(Problem("not_ended", f"{month} has not ended.", "Its prices may still come."))
    as_of = facts.latest_change()
    highs = daily_highs(month, as_of)
    if not highs:
        raise Refusal(no_prices(month, as_of))
    if not cashout.gaps(month, highs):
        raise Refusal(
            Problem("no_gap", f"The prices of {month} have no gap to waive.", "Go on to the close.")
        )
    record_waiver(month, reason, by=by, as_of=as_of)


def record_waiver(month: Month, reason: str, *, by: str, as_of: int | None = None) -> None:
    """Stores a waiver of the month's price gaps.

    It covers the gaps that there were after change `as_of`; by default, those that there are.
    """
    if not reason.strip():
        raise Refusal(Problem("no_reason", "A waiver needs a reason.", "Say why the prices cannot be had."))
    with sealing():
        gaps = cashout.gaps(month, daily_highs(month, facts.latest_change() if as_of is None else as_of))
        details = {"reason": reason, "by": by, "gaps": [[str(first), str(last)] for first, last in gaps]}
        _, created = Waiver.objects.get_or_create(month=month, defaults=details)
        if created:
            Act.objects.create(by=by, what=f"Waived the price gap in {month}", reason=reason, on_books=True)


def waived_gaps(waiver: Waiver) -> list[tuple[date, date]]:
    """The gaps that a waiver covered. For the first release's, the history of the prices tells."""
    if waiver.gaps is not None:
        return [(date.fromisoformat(first), date.fromisoformat(last)) for first, last in waiver.gaps]
    as_of = Change.objects.filter(at__lte=waiver.at).aggregate(last=Max("id", default=0))["last"]
    return cashout.gaps(waiver.month, daily_highs(waiver.month, as_of))


def listed(gaps: list[tuple[date, date]], before_each: str = "") -> str:
    return " and ".join(f"{before_each}{first} to {last}" for first, last in gaps)


def last_priced_month(today: date) -> Month | None:
    """The latest month, up to today, with a price at an index point."""
    prices = Price.objects.filter(point__in=IndexPoint.objects.values("point"), date__lte=today)
    last = prices.aggregate(last=Max("date"))["last"]
    return Month.of(last) if last else None
