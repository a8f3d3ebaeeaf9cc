"""Enrollments as periods of service, for lists and for re-electing a whole option."""

from datetime import timedelta
from typing import Any

import polars as pl
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import ExtractMonth, ExtractYear

from sellers import facts
from sellers.db import frames
from sellers.db.lock import writing
from sellers.models import Change, Customer, Enrollment, Seller
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.tariff import Tariff


def periods() -> QuerySet[Enrollment]:
    """Each enrollment with `until`, the month of the customer's next one."""
    later = Enrollment.objects.filter(customer=OuterRef("customer"), from_month__gt=OuterRef("from_month"))
    return Enrollment.objects.annotate(until=Subquery(later.order_by("from_month").values("from_month")[:1]))


def service_periods() -> QuerySet[Enrollment]:
    """The `periods` with a Seller, but for any whose account closed before it began."""
    closed_on = "customer__closed_on"
    closing_month = ExtractYear(closed_on) * 100 + ExtractMonth(closed_on)
    began = (
        Q(customer__closed_on=None)
        | Q(from_month__lt=closing_month)
        | Q(from_month=closing_month, customer__closed_on__day__gt=1)
    )
    return periods().filter(began, seller__isnull=False)


def in_force(month: Month) -> QuerySet[Enrollment]:
    """The rule `pool_members` as a query, for pages that list customers."""
    still_open = Q(customer__closed_on=None) | Q(customer__closed_on__gt=month.start)
    current = Q(until=None) | Q(until__gt=month)
    return periods().filter(current, still_open, from_month__lte=month, seller__isnull=False)


def last_month(period: Any) -> Month | None:
    """Of one of `periods`: it ends with the next enrollment, or when the account closes."""
    closed_on = period.customer.closed_on
    ends = [
        period.until - 1 if period.until else None,
        Month.of(closed_on - timedelta(1)) if closed_on else None,
    ]
    return min(filter(None, ends), default=None)


def months_served(customer: Customer, seller: Seller, through: Month) -> dict[Month, str]:
    """Each month's option."""
    served = periods().filter(customer=customer, seller=seller).select_related("customer")
    return {
        month: each.option
        for each in served
        for month in each.from_month.through(min(last_month(each) or through, through))
    }


def re_elect(month: Month, ended: str, option: str, *, by: str) -> Change | None:
    """Moves every customer on an ended option to another, with the same Seller, from the month on."""
    with writing():
        revision = Tariff().revision(month)
        offered = revision.options.split() if revision else []
        if option not in offered or ended in offered:
            message = f"The tariff for {month} offers {', '.join(offered) or 'nothing'}."
            raise Refusal(
                Problem("bad_re_election", message, "Move customers from an ended option to one of those.")
            )
        rows = frames.read(in_force(month).filter(option=ended), "customer_id", "seller_id")
        rows = rows.with_columns(from_month=month.key, option=pl.lit(option))
        return facts.record(
            facts.compare(Enrollment, rows), by=by, note=f"Re-elected from {ended} to {option}"
        )
