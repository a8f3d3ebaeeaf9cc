"""Turns Django's own writes, such as `bill.save()`, into changes with history, true-up and guards."""

import getpass
from collections.abc import Iterable
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from sellers.db.lock import writing
from sellers.facts import editing
from sellers.facts.editing import InvalidFact
from sellers.facts.writing import BOOKKEEPING, MOST_LISTED
from sellers.models import Fact
from sellers.refusal import Problem


def save(fact: Fact, only: Iterable[str] | None, by: str | None, note: str) -> None:
    """Stores a fact as one change. `only` names the fields to store, as `update_fields` does."""
    if only is None:
        editing.save(fact, by=_author(by), note=note)
        return
    with writing():
        edited = type(fact)._default_manager.get(pk=fact.pk)
        for name in _attributes(type(fact), only):
            setattr(edited, name, getattr(fact, name))
        editing.save(edited, by=_author(by), note=note)
    fact.pk, fact.change_id = edited.pk, edited.change_id


def create(facts: list[Fact], by: str | None, note: str) -> None:
    with writing():
        for fact in facts:
            if stored := editing.with_key_of(fact).first():
                raise InvalidFact(
                    Problem("invalid", f"{stored} is already on file.", "Use save() to replace it.")
                )
            fact.pk = None  # or a copy of a row would move that row
        editing.save_all(facts, by=_author(by), note=note)


def update(rows: QuerySet[Fact], values: dict[str, Any]) -> int:
    _attributes(rows.model, values)
    with writing():
        ids = [fact.pk for fact in _listed(rows)]
        # The database works out any expressions, and that write is then taken back.
        with transaction.atomic():
            try:
                QuerySet.update(rows, **values)
            except IntegrityError as error:
                raise InvalidFact(Problem("invalid", f"The update breaks a rule: {error}.", "")) from None
            edited = list(rows.model._default_manager.filter(pk__in=ids))
            transaction.set_rollback(True)
        editing.save_all(edited, by=_author(None))
    return len(edited)


def delete(rows: QuerySet[Fact], by: str | None, note: str) -> tuple[int, dict[str, int]]:
    with writing():
        change = editing.withdraw_all(_listed(rows), by=_author(by), note=note)
    return (change.cancelled, {rows.model._meta.label: change.cancelled}) if change else (0, {})


def _listed(rows: QuerySet[Fact]) -> list[Fact]:
    listed = list(rows.model._default_manager.filter(pk__in=rows.values("pk"))[: MOST_LISTED + 1])
    if len(listed) > MOST_LISTED:
        message = f"That would change more than {MOST_LISTED:,} {rows.model._meta.verbose_name_plural}."
        raise InvalidFact(Problem("too_many", message, "Load a file, or use sellers.facts.record()."))
    return listed


def _attributes(model: type[Fact], names: Iterable[str]) -> list[str]:
    attributes = [model._meta.get_field(name).attname for name in names]  # type: ignore[union-attr]
    if reserved := sorted(set(attributes) & set(BOOKKEEPING)):
        raise TypeError(f"A fact's {' and '.join(reserved)} cannot be set: its history depends on that.")
    return attributes


def _author(by: str | None) -> str:
    return by or f"{getpass.getuser()} (script)"
