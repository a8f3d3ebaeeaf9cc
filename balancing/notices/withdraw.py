"""Withdrawing the latest notice. Its versions are kept, and count for nothing."""

from datetime import date

from balancing import books
from balancing.documents.content import sentence
from balancing.documents.issue import issue_withdrawals
from balancing.drafts.scope import NOTICE, NotReady, Request
from balancing.models import Notice, Withdrawal
from balancing.notices import order
from balancing.seals import sealing
from sellers.models import Act, Plan, WithdrawnPlan
from sellers.month import Month
from sellers.planning.versions import bring_forward
from sellers.refusal import Problem


def withdraw(
    month: Month, reason: str, *, by: str, today: date, no_gas_delivered: bool = False, version: int = 0
) -> str:
    """Withdraws a month's notice and tells its Sellers. `version` is the one that the person looked at."""
    if not reason.strip():
        raise NotReady(Problem("no_reason", "Withdrawing needs a reason.", "Sellers will read it."))
    with sealing():
        if books.is_withdrawn(month) or Withdrawal.objects.filter(
            notice__month=month, notice__version=version
        ):
            return f"The notice for {month} is already withdrawn."
        request = Request(NOTICE, month, today, no_gas_delivered=no_gas_delivered)
        if problems := order.replacing_problems(request, "withdrawn"):
            raise NotReady(problems)
        notice = Notice.objects.standing().get(month=month)
        if version and version != notice.version:
            message = f"The notice for {month} was issued again meanwhile, as version {notice.version}."
            raise NotReady(Problem("reissued", message, "Look at it, then ask again."))
        stated = f"{sentence(reason)} No gas was delivered on it." if no_gas_delivered else reason
        withdrawal = Withdrawal.objects.create(notice=notice, reason=stated, by=by)
        if is_only_notice_of_year(notice):
            plans = Plan.objects.standing().filter(year=month.plan_year)
            WithdrawnPlan.objects.bulk_create(WithdrawnPlan(plan=plan) for plan in plans)
        else:
            bring_forward(month, by=by)
        documents = issue_withdrawals(withdrawal)
        done = f"Withdrew the notice for {month}"
        Act.objects.create(by=by, what=done, reason=withdrawal.reason, on_books=True)
    return f"{done}. Sellers with a notice of withdrawal: {len(documents)}."


def is_only_notice_of_year(notice: Notice) -> bool:
    others = Notice.objects.standing().exclude(month=notice.month)
    return not others.filter(plan__year=notice.month.plan_year).exists()
