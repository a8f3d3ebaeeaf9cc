"""A small made-up Seller that leaves the program, so that the demo has a buyout and a retired Seller."""

from itertools import cycle

from config.demo.world import OPTIONS, Row
from sellers import retiring
from sellers.models import Customer, Seller
from sellers.month import Month

CODE, NAME, METHOD = "FLINT", "Flint Hollow Gas", "rollover"


def enrollments(first: Month) -> list[Row]:
    """The enrollments of the Seller that retires. It takes the customers that no other Seller began with."""
    unenrolled = Customer.objects.filter(enrollments=None, opened_on=None).order_by("id")
    accounts = unenrolled.values_list("account", flat=True)
    return [(account, first, CODE, option) for account, option in zip(accounts, cycle(OPTIONS))]


def retire(month: Month, *, by: str) -> None:
    reason = "A made-up reason: the Seller has left the retail market."
    retiring.retire(Seller.objects.get(code=CODE), month, by=by, reason=reason)
