"""Where the books stand. Balances are derived, never stored."""

from dataclasses import asdict

from django.db.models import Max, Min

from balancing.models import Close, Notice
from balancing.posted import Posted
from balancing.rules.rollover import Balance
from sellers.models import Act
from sellers.month import Month
from sellers.terms import Pool


def last_act() -> int:
    return Act.objects.filter(on_books=True).aggregate(last=Max("id", default=0))["last"]


def first_month() -> Month | None:
    return Notice.objects.standing().aggregate(first=Min("month"))["first"]


def last_notice() -> Notice | None:
    return Notice.objects.standing().order_by("month").last()


def is_withdrawn(month: Month) -> bool:
    """Whether the month had a notice, and has none now."""
    versions = Notice.objects.filter(month=month)
    return versions.exists() and not versions.standing().exists()


def last_close() -> Close | None:
    return Close.objects.order_by("month", "version").last()


def next_notice_month() -> Month | None:
    """The month whose notice is due next. None until the first notice, which may be for any month."""
    last = last_notice()
    return last.month + 1 if last else None


def next_close_month() -> Month | None:
    last = last_close()
    return last.month + 1 if last else first_month()


def next_close_version(month: Month) -> int:
    """The version that the month's next close would take: 1 until it is closed."""
    return Close.objects.filter(month=month).count() + 1


def closed_months() -> list[Month]:
    return list(Close.objects.filter(version=1).order_by("month").values_list("month", flat=True))


def rollover_balances(as_of: int, *, without: Month | None = None) -> dict[Pool, Balance]:
    """Every pool's balance. `without` leaves out a notice that is being issued again."""
    return Posted().balances(as_of, without=without)


def balance_parts(balance: Balance) -> dict[str, str]:
    """A balance's parts as text, for storing beside the figure that stood on it."""
    return {name: str(dth) for name, dth in asdict(balance).items()}
