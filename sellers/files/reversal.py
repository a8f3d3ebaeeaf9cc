"""Undoing a mistaken load by a new change. The load and its history stay on record."""

import polars as pl
from django.db.models import PROTECT, ManyToOneRel

from sellers import billing, facts
from sellers.db import frames
from sellers.db.lock import writing
from sellers.facts.reading import earlier_values
from sellers.facts.writing import BOOKKEEPING
from sellers.figures import counted
from sellers.files import doubted
from sellers.files.faults import Faults
from sellers.files.kinds.base import Kind
from sellers.files.kinds.summed import Summed
from sellers.files.registry import kind_named
from sellers.files.releasing import dismiss
from sellers.models import Act, Change, Fact, Rate, Replaced, Upload
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.rules import parts
from sellers.rules.bills import billing_month

_OR_CORRECT = "or correct the rows with a new file instead."


class Irreversible(Refusal):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(Problem("irreversible", message, remedy))


def reverse(upload: Upload, *, by: str, reason: str) -> None:
    """Puts back what the file replaced or cancelled, and withdraws what it added. Safe to repeat."""
    with writing():
        upload.refresh_from_db()
        if upload.status == Upload.Status.REVERSED:
            return
        if upload.status != Upload.Status.LOADED:
            raise Irreversible(f"{upload} has not been loaded.", "Discard it instead.")
        for change in upload.changes.order_by("-id"):
            facts.record(_undoing(kind_named(upload.kind), change), by=by, reverses=change, note=reason)
        dismiss(upload.held_rows.all(), by=by, reason="Its file was reversed.")
        Act.objects.create(by=by, what=f"Reversed the load of {upload}"[:300], reason=reason)
        upload.status = Upload.Status.REVERSED
        upload.save(update_fields=["status"])
        doubted.clear_alert(upload)


def consequence(upload: Upload) -> str:
    """What reversing a file of rates would do to bills in energy, or why it cannot be done."""
    kind = kind_named(upload.kind)
    changes = upload.changes.order_by("-id") if kind.model is Rate else ()
    try:
        return " ".join(
            str(rebill) for change in changes if (rebill := billing.rebill_for(_undoing(kind, change)))
        )
    except Refusal as refusal:
        return str(refusal)


def _undoing(kind: Kind, change: Change) -> facts.Difference:
    model, key = kind.model, list(kind.model.key)
    values = [name for name in frames.schema(model) if name not in BOOKKEEPING]
    history = Replaced.objects.filter(fact=change.fact)
    before = earlier_values(model, history.filter(replaced_by=change)).select(values)
    standing = frames.read(model._default_manager.filter(change=change).order_by(), *values)
    overtaken = earlier_values(model, history.filter(replaced_by__gt=change.pk, made_by=change)).select(
        values
    )
    made = pl.concat([standing, overtaken])
    if isinstance(kind, Summed) and (overtaken.height or _is_derived(before) or _is_derived(made)):
        return _undoing_parts(kind, change, before, made)

    # A later change is no obstacle if it has itself been undone, so values are compared, not changes.
    gone = before.join(made, on=key, how="anti")
    since = facts.compare(model, overtaken)
    back = facts.compare(model, gone)
    later = pl.concat([since.replaced, back.replaced])
    if count := later.height + since.new.height:
        ids = {*later["change_id"]} or history.filter(made_by=change).values("replaced_by")
        raise _overtaken(count, ids)

    added = made.join(before, on=key, how="anti").select(key)
    _refuse_clashes(kind, before, added)
    difference = facts.compare(model, before, added)
    _refuse_broken_links(model, difference)
    return difference


def _is_derived(rows: pl.DataFrame) -> bool:
    return any(rows[name].count() for name in ("parts", "given") if name in rows.columns)


def _undoing_parts(
    kind: Summed, change: Change, before: pl.DataFrame, made: pl.DataFrame
) -> facts.Difference:
    """What it takes to undo a load's parts of bills or deliveries.

    Goes by what was given, so that a later file's meters, or a corrected factor, are no obstacle.
    """
    key = list(kind.model.key)
    keys = pl.concat([before.select(key), made.select(key)]).unique()
    current = kind.on_file(keys).join(keys, on=key, how="semi")
    before, made = (kind.parts_of(rows.with_columns(row=pl.lit(None, pl.Int64))) for rows in (before, made))
    standing, in_the_way = parts.undone(before, made, kind.parts_of(current), key)
    if in_the_way.height:
        history = Replaced.objects.filter(fact=change.fact, made_by=change)
        ids = {*current.join(in_the_way, on=key, how="semi")["change_id"]} or history.values("replaced_by")
        raise _overtaken(in_the_way.height, ids)
    restored = kind.from_parts(standing)
    if restored[kind.figure_column].has_nulls():
        lacking = restored.filter(pl.col(kind.figure_column).is_null()).select(billing_month().min()).item()
        raise Irreversible(
            "What this file replaced was given in energy, and its conversion factor has been cancelled.",
            f"Enter the conversion factor (conversion_factor) for {Month.from_key(lacking)} first.",
        )
    gone = current.join(restored, on=key, how="anti").select(key)
    _refuse_clashes(kind, restored, gone)
    return facts.compare(kind.model, restored, gone, current)


def _overtaken(count: int, ids: object) -> Irreversible:
    return Irreversible(
        f"{counted(count, 'row')} of this file changed again later ({_named(ids)}).",
        f"Reverse the later change first, {_OR_CORRECT}",
    )


def _named(ids: object) -> str:
    changes = Change.objects.filter(pk__in=ids).select_related("upload").order_by("-id")[:5]  # type: ignore[misc]
    return "; ".join(f"in {each.upload}" if each.upload else f"by {each.by}" for each in changes)


def _refuse_clashes(kind: Kind, restored: pl.DataFrame, added: pl.DataFrame) -> None:
    if restored.is_empty():
        return
    both = [restored.with_columns(cancel=False), added.with_columns(cancel=True)]
    faults = Faults()
    kind.check(pl.concat(both, how="diagonal").with_columns(row=pl.int_range(pl.len())), None, faults)
    for _, cause, _, value in faults.each():
        raise Irreversible(
            f"What this file cancelled cannot be put back. {cause.message}: {value}.",
            f"Reverse the later load first, {_OR_CORRECT}",
        )


def _refuse_broken_links(model: type[Fact], difference: facts.Difference) -> None:
    for link in model._meta.get_fields(include_hidden=True):
        if isinstance(link, ManyToOneRel) and link.on_delete is PROTECT and difference.cancelled.height:
            users = link.related_model._default_manager.order_by().distinct()
            used = frames.read(users, link.field.attname).to_series()
            if difference.cancelled["id"].is_in(used.implode()).any():
                raise Irreversible(
                    f"{model._meta.verbose_name_plural} that this file added are named by "
                    f"{users.model._meta.verbose_name_plural} on file.".capitalize(),
                    f"Reverse the loads of those first, {_OR_CORRECT}",
                )
    restored = pl.concat([difference.new, difference.replacing], how="diagonal")
    for field in model._meta.concrete_fields:
        target = field.related_model
        if restored.height and isinstance(target, type) and issubclass(target, Fact):
            there = frames.read(target._default_manager.order_by(), "id").to_series()
            if not restored[field.attname].drop_nulls().is_in(there.implode()).all():
                raise Irreversible(
                    f"What this file replaced names a {target._meta.verbose_name} that is no longer on file.",
                    "Correct the rows with a new file instead.",
                )
