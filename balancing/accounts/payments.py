"""Recording payments and security, so that nothing is entered twice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import polars as pl
from django.dispatch import receiver

from balancing.models import Payment, Security
from balancing.rules import references
from sellers import facts
from sellers.db import frames
from sellers.db.lock import writing
from sellers.facts.editing import with_key_of
from sellers.facts.reading import as_instances, earlier_values
from sellers.figures import dollars
from sellers.models import Change, Fact, Replaced, Seller
from sellers.refusal import Problem, Refusal

Record = TypeVar("Record", Payment, Security)


class AlreadyOnFile(Refusal):
    def __init__(self, stored: Payment | Security) -> None:
        remedy = "To change it, correct that one. If this is another, give it a reference of its own."
        super().__init__(Problem("entered_twice", f"{described(stored)} is already on file.", remedy))


def add(record: Payment | Security, *, by: str) -> bool:
    """Saves a new record, and never replaces one on file.

    False if this very one is there, as after a double click.
    """
    with writing():
        if is_on_file(record):
            return False
        refuse_repeat(record)
        facts.save(record, by=by)
    return True


def is_on_file(record: Payment | Security) -> bool:
    fields = [field.attname for field in record._meta.concrete_fields if field.editable][1:]
    return with_key_of(record).filter(**{name: getattr(record, name) for name in fields}).exists()


def refuse_repeat(record: Payment | Security) -> None:
    new: list[Any] = [record]
    others: list[Any] = list(type(record).objects.filter(seller=record.seller_id).exclude(pk=record.pk))
    for _, stored in repeats(new, others):
        raise AlreadyOnFile(stored)


def repeats(new: Sequence[Record], others: Sequence[Record]) -> Iterator[tuple[Record, Record]]:
    """Each new record that is one of the others, or an earlier new one, entered again; and that one."""
    seen: dict[tuple[int, str], list[Record]] = defaultdict(list)
    for record in others:
        seen[record.seller_id, references.core(record.reference)].append(record)
    for record in new:
        near = seen[record.seller_id, references.core(record.reference)]
        if twin := next((each for each in near if _is_same(record, each)), None):
            yield record, twin
        near.append(record)


@receiver(facts.changed, sender=Payment)
@receiver(facts.changed, sender=Security)
def keep_out_repeats(sender: type[Record], change: Change, **signal: Any) -> None:
    """Holds whichever way a change comes: a script, a held row, or the reversal of a load."""
    new = sender.objects.filter(change=change)
    others = sender.objects.filter(seller__in=new.values("seller")).exclude(change=change)
    for _, stored in repeats(list(new.order_by("id")), list(others)):
        raise AlreadyOnFile(stored)


def records(model: type[Fact], rows: pl.DataFrame) -> list[Any]:
    """A frame's rows as objects. A column that the frame lacks is None."""
    whole = pl.concat([pl.DataFrame(schema=frames.schema(model)), rows], how="diagonal_relaxed")
    return as_instances(model, whole)


def withdrawn_payments(seller: Seller | None = None) -> list[tuple[Payment, Change]]:
    """Each as it last stood, with the change that withdrew it or gave it another reference. Newest first."""
    earlier = Replaced.objects.filter(fact=Payment._meta.label_lower)
    earlier = earlier.exclude(fact_id__in=Payment.objects.values("id")).order_by("id")
    changes = {each.fact_id: each.replaced_by for each in earlier.select_related("replaced_by")}
    last = {each.pk: each for each in as_instances(Payment, earlier_values(Payment, earlier))}
    pairs = [(each, changes[pk]) for pk, each in last.items() if pk in changes]
    own = [pair for pair in pairs if seller is None or pair[0].seller_id == seller.pk]
    return sorted(own, key=lambda pair: -pair[1].pk)


def described(record: Payment | Security) -> str:
    day = record.date if isinstance(record, Payment) else f"from {record.from_date}"
    return f"{record} ({dollars(abs(record.amount))}, {day})"


def _is_same(one: Record, other: Record) -> bool:
    if isinstance(one, Payment):
        return references.is_same_payment(one.paid, other.paid)
    return references.is_same_reference(one.reference, other.reference)
