"""Changing facts that are held as model objects: typed ones, and the rows of small files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import polars as pl
from django.core.exceptions import ValidationError
from django.db.models import PROTECT, CheckConstraint, QuerySet

from sellers.db import frames
from sellers.db.lock import writing
from sellers.facts.writing import Difference, compare, record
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


def difference_of(fact: Fact) -> Difference:
    """What saving one valid fact would change."""
    return compare(type(fact), as_frame(type(fact), [fact]))


def save(fact: Fact, *, by: str, note: str = "") -> Change | None:
    """Validates and stores one fact, replacing any with the same key. Afterwards `fact` is as stored."""
    model = type(fact)
    with writing():
        moved = _take_place(fact)
        with _refusing_invalid():
            fact.full_clean(exclude=_not_typed(model))
        cancels = as_frame(model, [moved]) if moved else None
        change = record(compare(model, as_frame(model, [fact]), cancels), by=by, note=note)
        _reload(fact)
    return change


def save_all(facts: Sequence[Fact], *, by: str, note: str = "") -> Change | None:
    """Saves several facts of one kind as one change.

    Each costs some queries, so load large numbers from a file.
    """
    if not facts:
        return None
    model = type(facts[0])
    with writing(), _refusing_invalid():
        moved = [old for fact in facts if (old := _take_place(fact))]
        for fact in facts:
            fact.clean_fields(exclude=_not_typed(model))
            for constraint in model._meta.constraints:
                if isinstance(constraint, CheckConstraint):
                    constraint.validate(model, fact)
        rows = as_frame(model, facts)
        if (repeated := rows.select(model.key).is_duplicated()).any():
            twice = facts[repeated.arg_true()[0]]
            raise InvalidFact(Problem("repeated", f"{twice} is given more than once.", "Give it once."))
        change = record(compare(model, rows, as_frame(model, moved)), by=by, note=note)
        for fact in facts:
            _reload(fact)
            fact.clean()  # last, so that each is set against the others as well as what was on file
    return change


def withdraw(fact: Fact, *, by: str, note: str = "") -> Change | None:
    return withdraw_all([fact], by=by, note=note)


def withdraw_all(facts: Sequence[Fact], *, by: str, note: str = "") -> Change | None:
    """Withdraws several facts of one kind as one change."""
    if not facts:
        return None
    model = type(facts[0])
    with writing():
        for fact in facts:
            _refuse_if_used(fact)
        return record(compare(model, cancels=as_frame(model, facts)), by=by, note=note)


def with_key_of(fact: Fact) -> QuerySet[Fact]:
    """The row on file with this fact's key, if there is one."""
    key = {name: _given(fact, name) for name in fact.key}
    rows = type(fact)._default_manager
    with _refusing_invalid():
        return rows.none() if None in key.values() else rows.filter(**key)


def _take_place(fact: Fact) -> Fact | None:
    """Readies a fact to replace what is on file. If its key was edited, returns the row to withdraw."""
    fact._prepare_related_fields_for_save("save")  # type: ignore[attr-defined]
    same_key = with_key_of(fact)
    moved = type(fact)._default_manager.filter(pk=fact.pk).exclude(pk__in=same_key).first()
    stored = moved or same_key.first()
    if moved:
        _refuse_if_used(moved)
        if same_key.exists():
            raise InvalidFact(Problem("invalid", f"{fact} is already on file.", "Change that one instead."))
    if stored:
        fact.pk, fact._state.adding = stored.pk, False
        fact.succeed(stored)
    fact.row = None
    return moved


def _reload(fact: Fact) -> None:
    fact.pk, fact._state.adding = with_key_of(fact).get().pk, False
    fact.refresh_from_db()


@contextmanager
def _refusing_invalid() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise InvalidFact(Problem("invalid", message, "") for message in error.messages) from None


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
