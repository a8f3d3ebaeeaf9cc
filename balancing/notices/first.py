"""The month with which new books should begin."""

from datetime import date, timedelta

from django.db.models import Max, Min

from sellers.models import Bill
from sellers.month import Month

UP_TO_DATE = 2  # bills that reach this many months back are those of a utility about to go live


def billed_months() -> tuple[Month, Month] | None:
    """The billing months of the oldest and the newest bill on file."""
    ends = Bill.objects.aggregate(first=Min("end"), last=Max("end"))
    if ends["last"] is None:
        return None
    return Month.of(ends["first"] - timedelta(1)), Month.of(ends["last"] - timedelta(1))


def suggested_month(newest_bill: Month | None, today: date) -> Month:
    """Next month; or where the bills stop well before today, as in a trial, the month after them."""
    this_month = Month.of(today)
    return (
        this_month + 1 if newest_bill is None or newest_bill >= this_month - UP_TO_DATE else newest_bill + 1
    )
