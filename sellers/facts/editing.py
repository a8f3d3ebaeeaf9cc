"""Changing facts that are held as model objects: typed ones, and the rows of small files."""

from collections.abc import Sequence

import polars as pl
from django.core.exceptions import ValidationError
from django.db.models import PROTECT

from sellers.db import frames
from sellers.db.lock import writing
from sellers.facts.writing import compare, record
from sellers.models import Change, Fact
from sellers.refusal import Problem, Refusal


class InvalidFact(Refusal):
    pass


def as_frame(model: type[Fact], facts: Sequence[Fact]) -> pl.DataFrame:
    fields = [field for field in model._meta.concrete_fields if field.attname not in ("id", "change_id")]
    columns = {
        field.attname: [field.get_prep_value(_given(fact, field.attname)) for fact in facts]
        for field in fields
    }
    return pl.DataFrame(columns, schema=frames.schema(model, columns))


def save(fact: Fact, *, by: str, note: str = "") -> Change | None:
    """Validates and stores one fact, replacing any with the same key. Afterwards `fact` is as stored."""
    model = type(fact)
    with writing():
        stored = model._default_manager.filter(**{name: getattr(fact, name) for name in model.key})
        # A row whose key was edited is withdrawn under the old key.
        moved = model._default_manager.filter(pk=fact.pk).exclude(pk__in=stored).first()
        if moved:
            _refuse_if_used(moved)
        elif same_key := stored.first():
            fact.pk, fact._state.adding = same_key.pk, False
        fact.row = None
        try:
            fact.full_clean(exclude=["change", "row", *_not_typed(model)])
        except ValidationError as error:
            raise InvalidFact(Problem("invalid", message, "") for message in error.messages) from None
        cancels = as_frame(model, [moved]) if moved else None
        change = record(compare(model, as_frame(model, [fact]), cancels), by=by, note=note)
        fact.pk, fact._state.adding = stored.get().pk, False
        fact.refresh_from_db()
    return change


def withdraw(fact: Fact, *, by: str, note: str = "") -> Change | None:
    with writing():
        _refuse_if_used(fact)
        return record(compare(type(fact), cancels=as_frame(type(fact), [fact])), by=by, note=note)


def _refuse_if_used(fact: Fact) -> None:
    for link in fact._meta.related_objects:
        users = link.related_model._default_manager
        if link.on_delete is PROTECT and users.filter(**{link.field.name: fact}).exists():
            name = users.model._meta.verbose_name_plural
            raise InvalidFact(Problem("in_use", f"{fact} is named by {name} on file.", "Keep it as it is."))


def _not_typed(model: type[Fact]) -> list[str]:
    return [field.name for field in model._meta.concrete_fields if not field.editable]


def _given(fact: Fact, name: str) -> object:
    value = getattr(fact, name)
    # An unsaved object holds an expression where a column has a database default.
    return value.expression.value if hasattr(value, "resolve_expression") else value
