"""Which months a close works out, and whether it is this month's turn."""

from collections.abc import Iterable, Sequence
from itertools import dropwhile

from balancing import books
from balancing.closing.fees import fee_rates
from balancing.drafts.scope import AlreadyDone, Request
from balancing.models import Close, Notice
from balancing.posted import Posted
from balancing.rules import fees as rule
from sellers.models import Bill, Change
from sellers.month import SUMMER, Month, summer
from sellers.refusal import Problem
from sellers.rules.readings import SPREAD, WEATHER
from sellers.tariff import Tariff

Reach = Iterable[Sequence[int]]


def to_work_out(month: Month, as_of: int) -> list[Month]:
    """The month itself, after the closed months whose facts have changed."""
    if Close.objects.filter(month=month).exists():
        raise AlreadyDone(f"{month} is already closed.")
    return [*(each for each in awaiting_true_up(as_of) if each < month), month]


def to_revise(request: Request, as_of: int) -> list[Month]:
    """The months of a revision: also those that the close bought out in, and any that are asked for."""
    month, last = request.month, books.last_close()
    if last is None or last.month != month:
        return [month]
    if request.replaces and last.version > request.replaces:
        raise AlreadyDone(f"The close of {month} is already revised, as version {last.version}.")
    afresh = [each for each in books.closed_months() if request.afresh_from and each >= request.afresh_from]
    bought_out = [flow_month for flow_month, _, _ in Posted().buyouts(month)]
    return sorted({*awaiting_true_up(as_of), *bought_out, *afresh, month})


def awaiting_true_up(as_of: int) -> list[Month]:
    last = books.last_close()
    if last is None:
        return []
    spans = affected_months_by_fact(last.as_of, as_of)
    return sorted(
        {month for fact, reach in spans.items() for month in closed_months_affected(reach, fact, as_of)}
    )


def affected_months_by_fact(since: int, as_of: int) -> dict[str, list[list[int]]]:
    """The spans of months that the changes after `since` bear on, by the label of the changed model."""
    spans: dict[str, list[list[int]]] = {}
    for fact, reach in Change.objects.filter(id__gt=since, id__lte=as_of).values_list("fact", "reach"):
        spans.setdefault(fact, []).extend(reach)
    return spans


def closed_months_affected(reach: Reach, fact: str = "", as_of: int | None = None) -> list[Month]:
    """The closed months that a change to `fact` (a model's label) makes the next close work out again."""
    spans = {(first, last) for first, last in reach}
    if fact == Bill._meta.label_lower:
        billed, tariff = {Month.from_key(last) for _, last in spans}, Tariff(as_of)
        spans |= {
            (each.key, each.key) for each in (*fee_months(billed, tariff), *_after_summer(billed, tariff))
        }
    return [
        month for month in books.closed_months() if any(first <= month.key <= last for first, last in spans)
    ]


def fee_months(billing_months: set[Month], tariff: Tariff) -> set[Month]:
    """The closed months with a fee that stands on a bill of one of these billing months."""
    fees = fee_rates(books.closed_months(), tariff)
    return {month for kind, month in fees if not billing_months.isdisjoint(rule.billing_months(kind, month))}


def _after_summer(billing_months: set[Month], tariff: Tariff) -> set[Month]:
    """The months whose bills may be spread by an ADSU that stands on a bill of these billing months.

    Those begin after it, and are billed by the next September.
    """
    months: set[Month] = set()
    for billed in (month for month in billing_months if month.number in SUMMER):
        following = billed.through(summer(billed.year + 1)[1])
        months.update(dropwhile(lambda month: tariff.reading(SPREAD, month) != WEATHER, following))
    return months


def problems(request: Request) -> list[Problem]:
    if request.revise:
        return _revision_problems(request)
    month, expected = request.month, books.next_close_month()
    blockers = []
    if expected and month != expected:
        message = f"Months close in order, and the next is {expected}, not {month}."
        blockers.append(Problem("close_order", message, f"Close {expected}.", {"month": str(expected)}))
    if not Notice.objects.standing().filter(month=month).exists() and not (expected and month < expected):
        remedy = "Issue it first."
        blockers.append(
            Problem("no_notice", f"There is no notice for {month}.", remedy, {"month": str(month)})
        )
    if request.today < month.end:
        blockers.append(Problem("not_ended", f"{month} has not ended.", f"Close it on or after {month.end}."))
    return blockers


def _revision_problems(request: Request) -> list[Problem]:
    month, last = request.month, books.last_close()
    if last is None or month > last.month:
        return [
            Problem(
                "close_order",
                f"{month} is not closed, so there is nothing to revise.",
                "Close it.",
                {"month": str(month)},
            )
        ]
    if month < last.month:
        message = f"Only the latest close can be revised, and that is {last.month}."
        remedy = f"Revise {last.month}: it trues up earlier months too."
        return [Problem("close_order", message, remedy, {"month": str(last.month)})]
    if request.afresh_from and request.afresh_from > month:
        message = f"{request.afresh_from} is after the close that is being revised."
        return [Problem("afresh_from", message, f"Give {month} or an earlier month.")]
    return []


closed_months_reached = closed_months_affected  # released name
