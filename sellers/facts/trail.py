"""One fact's history, for showing."""

from dataclasses import dataclass
from decimal import Decimal

from sellers.exact import plain
from sellers.facts.reading import history
from sellers.models import Change, Fact


@dataclass(frozen=True)
class Version:
    change: Change
    row: int | None
    said: str


def trail(fact: Fact) -> list[Version]:
    """What it says now, then what it said before."""
    versions = [fact, *history(fact)]
    changes = Change.objects.select_related("upload").in_bulk([each.change_id for each in versions])
    return [Version(changes[each.change_id], each.row, describe(each)) for each in versions]


def describe(fact: Fact) -> str:
    said = []
    for field in fact._meta.concrete_fields:
        if field.editable and not field.primary_key:
            value = getattr(fact, field.name, None)
            if value not in (None, ""):
                said.append(f"{field.verbose_name}: {plain(value) if isinstance(value, Decimal) else value}")
    return "; ".join(said)
