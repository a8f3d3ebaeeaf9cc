"""The first records that a file would replace or cancel, in words, for its preview."""

from typing import TypedDict

from sellers.facts import Difference
from sellers.facts.reading import as_instances
from sellers.facts.trail import clauses, key_clauses, prefetch_links
from sellers.models import Fact

MOST_LISTED = 10


class Replacement(TypedDict):
    record: str
    before: str
    after: str


def replacements(difference: Difference) -> list[Replacement]:
    model = difference.model
    successors = difference.replacing.head(MOST_LISTED)
    replaced = difference.replaced.join(successors, on="id", how="semi")
    cancelled = difference.cancelled.head(MOST_LISTED - successors.height)
    new, old, gone = (as_instances(model, rows) for rows in (successors, replaced, cancelled))
    prefetch_links(model, [*new, *old, *gone])
    on_file = {fact.pk: fact for fact in old}
    return [_compared(on_file[fact.pk], fact) for fact in new] + [_compared(fact, None) for fact in gone]


def _compared(old: Fact, new: Fact | None) -> Replacement:
    key = key_clauses(old)
    before, after = clauses(old), clauses(new) if new else key
    return {
        "record": "; ".join(key),
        "before": "; ".join(each for each in before if each not in after),
        "after": "; ".join(each for each in after if each not in before) if new else "Cancelled",
    }
