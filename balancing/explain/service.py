"""What a change to a customer's service would do to closed, noticed and coming months."""

from collections.abc import Iterator

from balancing import books
from sellers.models import Customer, Enrollment
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import SALES


def enrollment_in(customer: Customer, month: Month) -> Enrollment | None:
    earlier = customer.enrollments.filter(from_month__lte=month).select_related("seller")
    return earlier.order_by("from_month").last()


def service_of(enrollment: Enrollment | None, month: Month) -> str:
    """The Seller and option, in the words of `month`. A page gives one month, so an option has one name."""
    if enrollment is None or enrollment.option == SALES:
        return "the Company's sales service"
    return f"{enrollment.seller} on {Tariff().option_name(enrollment.option, month)}"


def enrollment_changes(new: Enrollment, named_as_in: Month) -> Iterator[tuple[str, str]]:
    """How an enrollment differs from the one on file for its month. Levels are as in `effects`."""
    month, old = new.from_month, enrollment_in(new.customer, new.from_month)
    was, will_be = service_of(old, named_as_in), service_of(new, named_as_in)
    if was == will_be:
        yield "warn", f"In {month.name} the customer is already with {was}."
    else:
        yield "good", f"From {month.name} the customer is with {will_be}, in place of {was}."
    if old and old.from_month == month:
        yield "warn", f"This replaces the enrollment on file from {month.name}."
    if not (old and old.seller and new.seller):
        return
    if old.seller != new.seller and old.option != new.option:
        yield "warn", "The option changes as well as the Seller."
    if old.agency_agreement_on and not new.agency_agreement_on:
        yield "warn", f"The Agency Agreement of {old.agency_agreement_on} is not carried over."
    elif old.seller != new.seller and old.agency_agreement_on == new.agency_agreement_on is not None:
        dated = f"The Agency Agreement date, {old.agency_agreement_on}, is the one on file with {old.seller}."
        yield "warn", f"{dated} Check that it applies to {new.seller}."


def effects(first: Month, until: Month | None, option: str | None) -> Iterator[tuple[str, str]]:
    """What a change of service would do.

    Each is a level (good, warn or bad) and a sentence. `until` is the first month not affected.
    """

    def affected(month: Month) -> bool:
        return first <= month and (until is None or month < until)

    if closed := list(filter(affected, books.closed_months())):
        yield "warn", f"Closed: {_span(closed)}. The next close will true up each."
    else:
        yield "good", "No closed month is affected."
    open_from, unnoticed = books.next_close_month(), books.next_notice_month()
    if open_from and unnoticed and (noticed := list(filter(affected, open_from.through(unnoticed - 1)))):
        stands = "The ADCQ does not change, and the close settles the difference."
        yield "warn", f"Notice already issued: {_span(noticed)}. {stands}"
    ahead = max(first, unnoticed or first)
    if affected(ahead):
        yield "good", f"Notices from {ahead.name} will include it."
        revision = Tariff().revision(ahead)
        if option and revision and option not in revision.options.split():
            not_offered = f"The tariff does not offer that option in {ahead.name}"
            yield "bad", f"{not_offered}, so this would block that notice."
    if until:
        yield "good", f"It applies until {until.name}, when the customer's next enrollment starts."


def _span(months: list[Month]) -> str:
    return months[0].name + (f" to {months[-1].name}" if len(months) > 1 else "")
