"""Facts that the books have come to rely on, and that therefore cannot change."""

from typing import Any

from django.dispatch import receiver

from balancing.models import Close, Notice, OpeningBalance, PoolNotice
from sellers.facts import changed
from sellers.models import MethodElection, Revision
from sellers.refusal import Problem, Refusal
from sellers.tariff import Tariff


class AlreadyRelied(Refusal):
    pass


@receiver(changed, sender=Revision)
def keep_revisions(**signal: Any) -> None:
    tariff = Tariff()
    notices = list(Notice.objects.standing().order_by("month"))
    if altered := [each for each in notices if _terms(tariff.revision(each.month)) != _terms(each)]:
        message = f"This would change the tariff revision of {altered[0].month}, which has a notice."
        raise AlreadyRelied(Problem("has_notice", message, f"Date it {notices[-1].month + 1} or later."))


@receiver(changed, sender=MethodElection)
def keep_methods(**signal: Any) -> None:
    tariff = Tariff()
    pools = list(
        PoolNotice.objects.standing()
        .order_by("month")
        .values_list("seller", "seller__code", "month", "method")
    )
    altered: dict[str, Problem] = {}
    for seller, code, month, method in pools:
        if code not in altered and tariff.method(seller, month) != method:
            message = f"This would change the method of {code} in {month}, which has a notice."
            altered[code] = Problem("has_notice", message, f"Date the election {pools[-1][2] + 1} or later.")
    if altered:
        raise AlreadyRelied(altered.values())


@receiver(changed, sender=OpeningBalance)
def keep_opening_balances(**signal: Any) -> None:
    if Close.objects.exists():
        message = "Opening rollover balances cannot change once a month is closed."
        raise AlreadyRelied(Problem("has_close", message, "Settle the difference by a manual adjustment."))


def _terms(source: Revision | Notice | None) -> object:
    if source is None:
        return None
    return set(source.options.split()), set(source.methods.split()), source.standard_name, source.capacity
