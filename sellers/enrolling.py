"""Enrollments as periods of service, for lists; adding a customer; and re-electing a whole option."""

from datetime import date, timedelta
from typing import Any

import polars as pl
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import ExtractMonth, ExtractYear
from django.dispatch import Signal

from sellers import facts
from sellers.db import frames
from sellers.db.lock import writing
from sellers.facts.editing import difference_of
from sellers.models import Change, Customer, Enrollment, Seller
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.tariff import Tariff

KEY = list(Enrollment.key)
COLUMNS = [*KEY, "seller_id", "option", "agency_agreement_on"]
JOINED, LEFT, CHANGED_OPTION, CONTINUING = "joined", "left", "changed_option", "continuing"
STATUSES = {JOINED: "Joined", LEFT: "Left", CHANGED_OPTION: "Changed option", CONTINUING: "Continuing"}

# Sent with `difference` and `today`. The app that issues notices returns a warning for what comes late.
received = Signal()


def lateness(difference: facts.Difference, today: date) -> list[str]:
    """Warnings about enrollments that are about to be saved. None of them stops that."""
    answers: list[Any] = received.send(Enrollment, difference=difference, today=today) if difference else []
    return [warning for _, warnings in answers for warning in warnings]


def enrollments_of(customers: pl.Series) -> pl.DataFrame:
    return frames.gather_for(customers, Enrollment.objects.order_by(), *COLUMNS)


def periods(among: QuerySet[Enrollment] | None = None) -> QuerySet[Enrollment]:
    """Each enrollment with `until`, the month of the customer's next one."""
    among = Enrollment.objects.all() if among is None else among
    later = Enrollment.objects.filter(customer=OuterRef("customer"), from_month__gt=OuterRef("from_month"))
    return among.annotate(until=Subquery(later.order_by("from_month").values("from_month")[:1]))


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
    return periods().filter(_serves(month), seller__isnull=False)


def customer_list(month: Month, among: QuerySet[Enrollment] | None = None) -> QuerySet[Enrollment]:
    """A row for each Seller and customer that it serves in the month or the one before, with a `status`."""
    same_customer = Enrollment.objects.filter(customer=OuterRef("customer"))
    earlier = same_customer.filter(from_month__lt=month).order_by("-from_month")[:1]
    stays = same_customer.filter(from_month=month, seller=OuterRef("seller"))
    return (
        periods(among)
        .filter(seller__isnull=False)
        .filter(_serves(month) | (_serves(month - 1) & ~(Exists(stays) & _still_open(month))))
        .alias(
            seller_before=Subquery(earlier.values("seller")), option_before=Subquery(earlier.values("option"))
        )
        .annotate(
            status=Case(
                When(Q(until=month) | Q(customer__closed_on__lte=month.start), then=Value(LEFT)),
                When(from_month__lt=month, then=Value(CONTINUING)),
                When(seller_before=F("seller"), option_before=F("option"), then=Value(CONTINUING)),
                When(seller_before=F("seller"), then=Value(CHANGED_OPTION)),
                default=Value(JOINED),
            )
        )
    )


def _serves(month: Month) -> Q:
    return Q(from_month__lte=month) & (Q(until=None) | Q(until__gt=month)) & _still_open(month)


def _still_open(month: Month) -> Q:
    return Q(customer__closed_on=None) | Q(customer__closed_on__gt=month.start)


def last_month(period: Any) -> Month | None:
    """The last month of one of `periods`, which ends with the next enrollment or when the account closes."""
    closed_on = period.customer.closed_on
    ends = [
        period.until - 1 if period.until else None,
        Month.of(closed_on - timedelta(1)) if closed_on else None,
    ]
    return min(filter(None, ends), default=None)


def months_served(customer: Customer, seller: Seller, through: Month) -> dict[Month, str]:
    """The months in which a Seller served a customer, each with its option."""
    served = periods().filter(customer=customer, seller=seller).select_related("customer")
    return {
        month: each.option
        for each in served
        for month in each.from_month.through(min(last_month(each) or through, through))
    }


def add_customer(customer: Customer, enrollment: Enrollment | None, *, by: str, today: date) -> list[str]:
    """Stores both or neither, and never replaces an account. Returns the enrollment's `lateness`."""
    with writing():
        if known := Customer.objects.filter(account=customer.account).first():
            raise Refusal(Problem("on_file", f"The account {known} is already on file.", "Edit that one."))
        facts.save(customer, by=by)
        if enrollment is None:
            return []
        enrollment.customer = customer
        late = lateness(difference_of(enrollment), today)
        facts.save(enrollment, by=by)
    return late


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
