"""Retiring a Seller, taking that back, and keeping customers from a Seller that has retired."""

import hashlib
from dataclasses import dataclass
from typing import Any

import polars as pl
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone

from sellers import facts
from sellers.db import frames
from sellers.db.lock import writing
from sellers.enrolling import COLUMNS, KEY, enrollments_of
from sellers.facts.reading import earlier_values
from sellers.figures import counted
from sellers.models import Act, Change, Customer, Enrollment, Replaced, Retirement, Seller
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.rules import retirement as rule

NOT_ACTIVE = "That Seller has retired, or is not on file. Choose another."


def active_sellers(*also: int | None) -> QuerySet[Seller]:
    """The Sellers to offer for a new entry: those whose retirement has not begun, and any with these ids."""
    begun = Retirement.objects.filter(from_month__lte=Month.of(timezone.localdate()))
    return Seller.objects.exclude(pk__in=begun.exclude(seller__in=list(filter(None, also))).values("seller"))


def retired_from() -> dict[int, Month]:
    """The month from which each retired Seller serves nobody, by its id."""
    return dict(Retirement.objects.values_list("seller", "from_month"))


@dataclass(frozen=True)
class Proposal:
    """A retirement that is not stored yet. `to` is None for a return to sales service."""

    seller: Seller
    month: Month
    to: Seller | None
    moves: pl.DataFrame  # see `rules.retirement.moves`
    enrollments: pl.DataFrame  # as on file, of everyone who was ever with the Seller

    @property
    def digest(self) -> str:
        said = f"{self.seller.pk} {self.month} {self.to and self.to.pk}\n{self.moves.write_csv()}"
        return hashlib.sha256(said.encode()).hexdigest()


def propose(seller: Seller, month: Month, to: Seller | None = None) -> Proposal:
    retired = retired_from()
    if seller.pk in retired:
        message = f"{seller} is already retired, from {retired[seller.pk].name}."
        raise Refusal(Problem("retired", message, "To change that, reinstate it first."))
    if to and (to == seller or to.pk in retired):
        message = f"{to} is retiring or has retired, and cannot take the customers."
        raise Refusal(Problem("retired", message, "Choose another Seller, or sales service."))
    served = Enrollment.objects.filter(seller=seller)
    enrollments = enrollments_of(frames.read(served, "customer_id").to_series())
    closed = frames.read(served.exclude(customer__closed_on=None), "customer_id", "customer__closed_on")
    overrun = rule.overrunning(enrollments, {seller.pk: month}).join(
        closed.rename({"customer__closed_on": "closed_on"}).unique(),
        on="customer_id",
        how="left",
        maintain_order="left",
    )
    return Proposal(seller, month, to, rule.moves(overrun, to.pk if to else None), enrollments)


def retire(
    seller: Seller, month: Month, to: Seller | None = None, *, by: str, reason: str, digest: str = ""
) -> Proposal:
    """Moves the customers and retires the Seller, or does neither. `digest` is that of a preview."""
    with writing():
        proposal = propose(seller, month, to)
        if digest and digest != proposal.digest:
            message = "The Seller's customers have changed since the preview."
            raise Refusal(Problem("changed", message, "Check the figures, and confirm again."))
        done = f"Retired {seller.code} from {month}"
        moved = facts.record(facts.compare(Enrollment, proposal.moves.select(COLUMNS)), by=by, note=done)
        facts.save(Retirement(seller=seller, from_month=month, to=to, moved=moved), by=by, note=reason)
        Act.objects.create(by=by, what=done, reason=reason)
    return proposal


@dataclass(frozen=True)
class Undoing:
    """How a retirement's enrollments are put back. Any that has been changed since is left as it is."""

    difference: facts.Difference
    changed_since: int

    @property
    def count(self) -> int:
        return self.difference.replaced.height + self.difference.cancelled.height


def undoing(retirement: Retirement) -> Undoing:
    if retirement.moved_id is None:
        return Undoing(facts.compare(Enrollment), 0)
    history = Replaced.objects.filter(fact=Enrollment._meta.label_lower)
    before = earlier_values(Enrollment, history.filter(replaced_by=retirement.moved_id))
    standing = frames.read(Enrollment.objects.filter(change=retirement.moved_id), *COLUMNS)
    # By value, so that an edit which was itself put back is no obstacle.
    edited = earlier_values(
        Enrollment, history.filter(replaced_by__gt=retirement.moved_id, made_by=retirement.moved_id)
    )
    put_back = enrollments_of(edited["customer_id"]).join(edited, on=COLUMNS, how="semi", nulls_equal=True)
    intact = pl.concat([standing, put_back]).select(KEY)
    restored = before.select(COLUMNS).join(intact, on=KEY, how="semi")
    difference = facts.compare(Enrollment, restored, intact.join(before, on=KEY, how="anti"))
    return Undoing(difference, edited.height - put_back.height)


def reinstate(seller: Seller, *, by: str, reason: str, with_customers: bool = True) -> int:
    """Withdraws the retirement. Returns how many enrollments were put back as they were before it."""
    with writing():
        retirement = Retirement.objects.filter(seller=seller).first()
        if retirement is None:
            raise Refusal(Problem("not_retired", f"{seller} is not retired.", ""))
        undone = undoing(retirement) if with_customers else None
        facts.withdraw(retirement, by=by, note=reason)
        done = f"Reinstated {seller.code}, which was retired from {retirement.from_month}"
        if undone:
            facts.record(undone.difference, by=by, note=done, reverses=retirement.moved)
        Act.objects.create(by=by, what=done, reason=reason)
    return undone.count if undone else 0


@receiver(facts.changed, sender=Enrollment)
@receiver(facts.changed, sender=Retirement)
def keep_retired_sellers_empty(sender: type, change: Change, **signal: Any) -> None:
    if not (retired := retired_from()):
        return
    suspects = Enrollment.objects.filter(seller__in=retired)
    if sender is Enrollment and not change.cancelled:  # only a withdrawal can lengthen another enrollment
        suspects = suspects.filter(change=change)
    overrun = rule.overrunning(enrollments_of(frames.read(suspects, "customer_id").to_series()), retired)
    if problems := [_still_served(rows, sender) for rows in overrun.partition_by("seller_id")]:
        raise Refusal(problems)


def _still_served(overrun: pl.DataFrame, changed: type) -> Problem:
    first = overrun.row(0, named=True)
    seller, month = Seller.objects.get(pk=first["seller_id"]), Month.from_key(first["retired_from"])
    who = f"account {Customer.objects.get(pk=first['customer_id']).account}"
    if others := overrun["customer_id"].n_unique() - 1:
        who += f" and {counted(others, 'other')}"
    if changed is Retirement:
        message = f"{seller} still has {who} in {month.name} or later."
        return Problem("has_customers", message, "Retire it from its page, which moves its customers.")
    remedy = "Choose another Seller, or reinstate this one."
    if first["from_month"] < month.key:
        remedy = f"The customer needs an enrollment from {month}, with another Seller or on sales service."
    message = f"{seller} is retired from {month.name}, and this would leave {who} with it then or later."
    return Problem("retired", message, remedy)
