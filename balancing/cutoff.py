"""Enrollments that come after their month's cut-off, or after its notice. They still go in."""

from datetime import date

import polars as pl
from django.utils.timezone import localdate

from balancing import books
from balancing.models import Notice, Utility
from balancing.rules.timetable import enrollment_cutoff, first_regular_month
from sellers import enrolling
from sellers.facts import Difference
from sellers.figures import counted
from sellers.models import Enrollment
from sellers.month import Month

MONTHS_NAMED = 3


def regular_month(today: date) -> Month:
    """The first month that an enrollment received today is in time for: its cut-off, and its notice."""
    by_cutoff = first_regular_month(today, Utility.current().enrollment_cutoff_days)
    return max(by_cutoff, books.next_notice_month() or by_cutoff)


def warnings(difference: Difference, today: date) -> list[str]:
    """Warns of enrollments that missed the cut-off.

    One for each of the latest few months that have late enrollments, and one for all earlier months.
    """
    notices = {each.month: each for each in Notice.objects.standing()}
    if not notices and not Enrollment.objects.exists():
        return []  # a first load of history
    days, regular = Utility.current().enrollment_cutoff_days, regular_month(today)
    late = _changes_of_service(difference).filter(pl.col("from_month") < regular.key)
    if notices:
        late = _without_ended(late, min(notices))
    else:  # until the first notice, earlier months are history that is still being loaded
        late = late.filter(pl.col("from_month") >= Month.of(today).key)
    if late.is_empty():
        return []

    def missed(month: Month) -> str:
        notice = notices.get(max(month, min(notices, default=month)))
        if notice is None:
            return "No notice has been missed."
        return f"The notice for {notice.month.name}, issued on {localdate(notice.at)}, was missed."

    def why(month: Month) -> str:
        cutoff = enrollment_cutoff(month, days)
        if today >= month.start:
            return f"back-dated: the cut-off was {cutoff}"
        return f"late: the cut-off was {cutoff}" if today > cutoff else "within the cut-off, but late"

    by_month = [(Month.from_key(key), rows) for (key,), rows in late.group_by("from_month")]
    by_month.sort(key=lambda group: group[0], reverse=True)
    said = [
        f"{_named(rows, f'from {month.name}')} {why(month)}. {missed(month)}"
        for month, rows in by_month[:MONTHS_NAMED]
    ]
    if earlier := by_month[MONTHS_NAMED:]:
        rows, first = pl.concat(rows for _, rows in earlier), earlier[-1][0]
        said.append(
            f"{_named(rows, f'from earlier months, back to {first.name},')} late too. {missed(first)}"
        )
    said[-1] += f" The first regular month is {regular.name}. A late enrollment still takes effect as dated."
    return said


def _changes_of_service(difference: Difference) -> pl.DataFrame:
    """The enrollments that change a customer's service. Recording an Agency Agreement does not."""
    service = ["id", "seller_id", "option"]
    altered = difference.replacing.join(difference.replaced, on=service, how="anti", nulls_equal=True)
    return pl.concat(rows.select(*Enrollment.key, "row") for rows in (difference.new, altered))


def _without_ended(late: pl.DataFrame, first: Month) -> pl.DataFrame:
    """Leaves out history that another enrollment had ended by the first month of the books."""
    key, start = list(Enrollment.key), pl.col("from_month")
    on_file = enrolling.enrollments_of(late.filter(start < first.key)["customer_id"])
    early = pl.concat([on_file.select(key), late.select(key)]).filter(start <= first.key)
    return late.join(early.filter(start < start.max().over("customer_id")), on=key, how="anti")


def _named(rows: pl.DataFrame, when: str) -> str:
    numbers = rows["row"].drop_nulls().sort()
    places = ", ".join(map(str, numbers.head(5))) + (", …" if len(numbers) > 5 else "")
    where = f" (row{'s' if len(numbers) > 1 else ''} {places})" if places else ""
    if rows.height == 1:
        return f"The enrollment{where} {when} is"
    return f"{counted(rows.height, 'enrollment')}{where} {when} are"
