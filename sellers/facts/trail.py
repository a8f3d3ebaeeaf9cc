"""One fact's history, for showing."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Field, prefetch_related_objects

from sellers.facts.reading import history
from sellers.figures import number
from sellers.models import Change, Fact
from sellers.models.parts import Component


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


def prefetch_links(model: type[Fact], rows: list[Fact]) -> None:
    """Reads, for all the rows at once, the records that describing them names."""
    links = [field.name for field in model._meta.concrete_fields if field.is_relation and field.editable]
    prefetch_related_objects(rows, *links)


def describe(fact: Fact) -> str:
    return "; ".join(clauses(fact))


def clauses(fact: Fact) -> list[str]:
    """Each value that a fact has, with its label."""
    said = _labelled(fact, (field for field in fact._meta.concrete_fields if field.editable))
    if given := getattr(fact, "as_given", ""):
        said.append(f"given as {given}")
    return [*said, *map(str, getattr(fact, "part_list", ()))]


def key_clauses(fact: Fact) -> list[str]:
    """Those of the `clauses` that tell a fact from the others of its kind."""
    return _labelled(fact, (field for field in fact._meta.concrete_fields if field.attname in fact.key))


def _labelled(fact: Fact, fields: Iterable["Field[Any, Any]"]) -> list[str]:
    said = []
    for field in fields:
        value = getattr(fact, field.name, None)
        if not field.primary_key and value not in (None, ""):
            value = dict(field.flatchoices).get(value, value)
            said.append(f"{field.verbose_name}: {number(value) if isinstance(value, Decimal) else value}")
    return said


def part_sources(fact: Any) -> list[tuple[Component, Change]]:
    """Each part of a bill or delivery, with the change that gave it. `fact` may be an earlier version."""
    sources = dict.fromkeys(fact.part_list, fact.change_id)
    unbroken = set(sources)
    for version in history(fact):
        if version.change_id < fact.change_id:
            unbroken &= set(version.part_list)
            sources.update(dict.fromkeys(unbroken, version.change_id))
    changes = Change.objects.select_related("upload").in_bulk(set(sources.values()))
    return [(part, changes[change]) for part, change in sources.items()]
