"""What a change to a customer's service would do to closed, noticed and coming months."""

from collections.abc import Iterator

from balancing import books
from sellers.month import Month
from sellers.tariff import Tariff
from sellers.terms import OPTIONS


def effects(first: Month, until: Month | None, option: str | None) -> Iterator[tuple[str, str]]:
    """Each is a level (good, warn or bad) and a sentence. `until` is the first month not affected."""

    def affected(month: Month) -> bool:
        return first <= month and (until is None or month < until)

    if closed := list(filter(affected, books.closed_months())):
        yield "warn", f"Closed: {_span(closed)}. The next close will true up each."
    else:
        yield "good", "No closed month is affected."
    open_from, unnoticed = books.next_close_month(), books.next_notice_month()
    if open_from and unnoticed and (noticed := list(filter(affected, open_from.through(unnoticed - 1)))):
        stands = "The ADCQ stands, and the close settles the difference."
        yield "warn", f"Notice already issued: {_span(noticed)}. {stands}"
    ahead = max(first, unnoticed or first)
    if affected(ahead):
        yield "good", f"Notices from {ahead.name} will take it in."
        revision = Tariff().revision(ahead)
        if option and revision and option not in revision.options.split():
            not_offered = f"The tariff does not offer {OPTIONS[option]} in {ahead.name}"
            yield "bad", f"{not_offered}, so this would block that notice."
    if until:
        yield "good", f"It holds until {until.name}, when the customer's next enrollment starts."


def _span(months: list[Month]) -> str:
    return months[0].name + (f" to {months[-1].name}" if len(months) > 1 else "")
