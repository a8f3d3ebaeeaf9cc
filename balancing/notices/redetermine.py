"""Redetermining: a misread bill or a mistyped factor must not stand for a year."""

from django.db.models import QuerySet

from balancing import books
from balancing.drafts.scope import NotReady
from balancing.seals import sealing
from sellers.db import frames
from sellers.models import Act, Customer, Plan, Profile
from sellers.month import Month
from sellers.planning import plans as planning
from sellers.planning.batch import Batch, ranges
from sellers.planning.profiles import Profiles, freeze
from sellers.refusal import Problem
from sellers.tariff import Tariff


def redetermine(reason: str, *, by: str, account: str | None = None, from_month: Month | None = None) -> str:
    """One profile, or the plan year's values and all its profiles, from the first month without a notice.

    `from_month` is the latest notice's instead, for a caller that issues it again in the same transaction.
    """
    if not reason.strip():
        raise NotReady(Problem("no_reason", "Recalculating needs a reason.", "Say what was wrong."))
    with sealing():
        month = from_month or _first_open_month()
        tariff = Tariff()
        plans = planning.Plans(tariff)
        existing = Profile.objects.filter(plan__in=Plan.objects.standing().filter(year=month.plan_year))
        year_end = plans.of(Month(month.plan_year + 1, 3))
        if account is None:
            _determine(existing, _new_version(year_end.plan, month, tariff, reason, by), month, tariff)
            what = f"plan year {month.plan_year}"
        else:
            existing = existing.filter(customer=_customer(account))
            what = f"the profile of {account}"
            if not existing.filter(plan=plans.of(month).plan).exists():
                message = f"{account} has no profile for plan year {month.plan_year} yet."
                raise NotReady(
                    Problem("no_profile", message, "The notice that first needs it will determine it.")
                )
            _determine(existing, plans.of(month), month, tariff)
            if year_end is not plans.of(month):  # the year was redetermined from the month after
                _determine(existing, year_end, year_end.plan.from_month, tariff)
        done = f"Recalculated {what} from {month}"
        Act.objects.create(by=by, what=done, reason=reason, on_books=True)
    return f"{done}. Earlier months keep the old figures."


def _determine(
    existing: QuerySet[Profile], values: planning.PlanValues, month: Month, tariff: Tariff
) -> None:
    problems: list[Problem] = []
    for low, high in ranges():
        batch = Batch(tariff.as_of, low, high)
        customers = frames.read(existing.filter(**batch.where()), "customer_id")["customer_id"].unique()
        if len(customers):
            profiles = Profiles(batch, planning.Plans(tariff), ())
            profiles.determine(customers, values, month)
            problems += profiles.problems
            if not problems:
                freeze(profiles.new, values.key)
    if problems:
        raise NotReady(dict.fromkeys(problems))


def _first_open_month() -> Month:
    month = books.next_notice_month()
    if month is None or not Plan.objects.standing().filter(year=month.plan_year).exists():
        message = "Nothing is frozen for the next notice's plan year, so there is nothing to recalculate."
        raise NotReady(Problem("nothing_frozen", message, "That notice will use the facts then on file."))
    return month


def _new_version(old: Plan, month: Month, tariff: Tariff, reason: str, by: str) -> planning.PlanValues:
    values = planning.proposed(old.year, tariff, replacing=old, start=month)
    if values.problems:
        raise NotReady(values.problems)
    values.plan.reason = reason
    values.freeze(by=by)
    return values


def _customer(account: str) -> Customer:
    customer = Customer.objects.filter(account=account).first()
    if customer is None:
        remedy = "Give it as in the customers file, with any leading zeros."
        raise NotReady(Problem("unknown_account", f"There is no account {account}.", remedy))
    return customer
