"""Redetermining: a misread bill or a mistyped factor must not stand for a year."""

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


def redetermine(reason: str, *, by: str, account: str | None = None) -> str:
    """One profile, or the plan year's values and all its profiles, from the first month without a notice."""
    with sealing():
        month = _first_open_month(reason)
        tariff = Tariff()
        values = planning.Plans(tariff).of(month)
        existing = Profile.objects.filter(plan__year=month.plan_year)
        if account is None:
            values = _new_version(values.plan, month, tariff, reason, by)
            what = f"plan year {month.plan_year}"
        else:
            existing = existing.filter(plan=values.plan, customer=_customer(account))
            what = f"the profile of {account}"
            if not existing.exists():
                message = f"{account} has no profile for plan year {month.plan_year} yet."
                raise NotReady(
                    Problem("no_profile", message, "The notice that first needs it will determine it.")
                )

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
        done = f"Redetermined {what} from {month}"
        Act.objects.create(by=by, what=done, reason=reason, on_books=True)
    return f"{done}. Earlier months keep the old figures."


def _first_open_month(reason: str) -> Month:
    if not reason.strip():
        raise NotReady(Problem("no_reason", "Redetermining needs a reason.", "Say what was wrong."))
    month = books.next_notice_month()
    if month is None or not Plan.objects.filter(year=month.plan_year).exists():
        message = "Nothing is frozen for the next notice's plan year, so there is nothing to redetermine."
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
