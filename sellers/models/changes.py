"""The history of the facts.

A fact's table holds what stands now. Each row names the change that made it, and a row that is replaced or
withdrawn is copied to `Replaced` first. A new row therefore costs no second write, and the facts as they
stood after any change can be read again.
"""

from collections.abc import Iterable
from typing import Any, ClassVar, Protocol, Self, TypeVar

import polars as pl
from django.core import checks
from django.db import models
from django.utils import timezone

from sellers.db.frozen import Frozen
from sellers.db.lock import writing

EARLIEST, LATEST = 190001, 999812
F = TypeVar("F", bound="Fact")


class Change(Frozen):
    """One load or one typed edit, of one kind of fact."""

    sealed_later = True

    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    upload = models.ForeignKey(
        "Upload", models.PROTECT, null=True, blank=True, related_name="changes", verbose_name="file"
    )
    reverses = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="reversal")
    note = models.TextField(blank=True)
    fact = models.CharField(max_length=60, help_text="The model's label, such as sellers.bill.")
    new = models.PositiveIntegerField()
    replaced = models.PositiveIntegerField()
    cancelled = models.PositiveIntegerField()
    reach = models.JSONField(
        "months affected", help_text="The spans of flow months that it bears on, as [first, last] YYYYMM."
    )

    def __str__(self) -> str:
        return f"Change {self.pk} by {self.by}"


class Replaced(Frozen):
    """What a fact said before a change replaced or withdrew it."""

    sealed_later = True

    fact = models.CharField(max_length=60)
    fact_id = models.BigIntegerField()
    customer_id = models.BigIntegerField(null=True, db_index=True)
    made_by = models.ForeignKey(Change, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    replaced_by = models.ForeignKey(
        Change, models.PROTECT, related_name="earlier_values", db_constraint=False
    )
    values = models.TextField(help_text="The whole row as JSON, in the database's own units.")

    class Meta:
        verbose_name = "earlier value"
        indexes = [models.Index(fields=["fact", "fact_id"])]

    def __str__(self) -> str:
        return f"{self.fact} {self.fact_id} before change {self.replaced_by_id}"


class Writer(Protocol):
    """Does what Django's own methods ask of facts. `sellers.facts.orm` is the one, and imports the models."""

    def save(self, fact: "Fact", only: Iterable[str] | None, by: str | None, note: str) -> None: ...
    def create(self, facts: list[Any], by: str | None, note: str) -> None: ...
    def update(self, rows: models.QuerySet[Any], values: dict[str, Any]) -> int: ...
    def delete(self, rows: models.QuerySet[Any], by: str | None, note: str) -> tuple[int, dict[str, int]]: ...


class FactQuerySet(models.QuerySet[F]):
    """A queryset whose writes go through `sellers.facts`.

    Each write is one change, with history, true-up and guards. `bulk_update` calls `update`.
    """

    def update(self, **values: Any) -> int:
        return Fact.writer.update(self, values)

    def delete(self) -> tuple[int, dict[str, int]]:
        self._result_cache = None
        return Fact.writer.delete(self, None, "")

    def bulk_create(self, objs: Iterable[F], batch_size: int | None = None, *args: Any, **on: Any) -> list[F]:
        if any((*args, *on.values())):
            raise TypeError("Facts take no conflict options. To replace them, use sellers.facts.save_all().")
        created = list(objs)
        Fact.writer.create(created, None, "")
        return created

    def bulk_update(self, *args: Any, **kwargs: Any) -> int:
        with writing():
            return super().bulk_update(*args, **kwargs)

    update.alters_data = delete.alters_data = True  # type: ignore[attr-defined]
    delete.queryset_only = True  # type: ignore[attr-defined]


class Fact(models.Model):
    """Something that a clerk loads or types. However it is written, it goes through `sellers.facts`.

    Each kind declares the flow months that it affects, by `span`, `affected_months` or `affects_no_month`.
    """

    key: ClassVar[tuple[str, ...]]
    affects_no_month: ClassVar[str] = ""  # the reason, for a kind that can never alter a closed month
    writer: ClassVar[Writer]

    # No foreign-key check, which PostgreSQL makes row by row: a change can never be deleted anyway.
    change = models.ForeignKey(
        Change, models.PROTECT, related_name="+", editable=False, db_index=False, db_constraint=False
    )
    row = models.PositiveIntegerField("file row", null=True, editable=False)

    objects = FactQuerySet.as_manager()

    class Meta:
        abstract = True
        base_manager_name = "objects"  # which `customer.bills.add(bill)` writes through

    def __init_subclass__(cls, **kwargs: Any) -> None:
        """Lets a subclass override `affected_months` under either of its names."""
        super().__init_subclass__(**kwargs)
        names = ("affected_months", "reach")
        if overrides := [vars(cls)[name] for name in names if name in vars(cls)]:
            for name in names:
                setattr(cls, name, overrides[0])

    def save(
        self,
        *,
        by: str | None = None,
        note: str = "",
        force_insert: Any = False,
        force_update: bool = False,
        using: str | None = None,
        update_fields: Iterable[str] | None = None,
    ) -> None:
        """Validates and stores it as a change, or raises a Refusal. `by` defaults to the system user."""
        if force_insert:
            Fact.writer.create([self], by, note)
        else:
            Fact.writer.save(self, update_fields, by, note)

    def delete(
        self, using: Any = None, keep_parents: bool = False, *, by: str | None = None, note: str = ""
    ) -> tuple[int, dict[str, int]]:
        """Withdraws it. What it said stays in the history."""
        if self.pk is None:
            raise ValueError(f"This {self._meta.verbose_name} is not on file, so it cannot be withdrawn.")
        deleted = Fact.writer.delete(type(self)._default_manager.filter(pk=self.pk), by, note)
        self.pk = None
        return deleted

    def succeed(self, stored: Self) -> None:
        """Drops whatever an edit of `stored` has made untrue, before the edited row is saved."""

    @classmethod
    def check(cls, **kwargs: Any) -> list[checks.CheckMessage]:
        errors = super().check(**kwargs)
        own = (vars(each) for each in cls.__mro__[: cls.__mro__.index(Fact)])
        if not (cls.affects_no_month or any("span" in names or "affected_months" in names for names in own)):
            errors.append(checks.Error(cls._undeclared(), obj=cls, id="sellers.E001"))
        return errors

    @classmethod
    def _undeclared(cls) -> str:
        return (
            f"{cls.__name__} does not say which months it affects, so it would never be trued up. "
            "Give it span() or affected_months(), or give the reason in affects_no_month."
        )

    @classmethod
    def affected_months(cls, before: pl.DataFrame, after: pl.DataFrame) -> list[list[int]]:
        """The flow months whose settlement may differ when rows `before` give way to rows `after`."""
        span = cls.span()
        if span is None:
            return []
        first, last = (edge.cast(pl.Int64) for edge in span)
        spans = [rows.select(first=first, last=last).unique() for rows in (before, after) if rows.height]
        return [list(row) for row in pl.concat(spans).unique().sort("first", "last").rows()]

    reach = affected_months  # released name

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr] | None:
        """The first and last flow month that a row bears on; None for a kind that affects none."""
        if not cls.affects_no_month:
            raise NotImplementedError(cls._undeclared())
        return None
