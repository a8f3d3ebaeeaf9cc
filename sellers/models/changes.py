"""The history of the facts.

A fact's table holds what stands now. Each row names the change that made it, and a row that is replaced or
withdrawn is copied to `Replaced` first. A new row therefore costs no second write, and the facts as they
stood after any change can be read again.
"""

from typing import ClassVar

import polars as pl
from django.db import models
from django.utils import timezone

from sellers.db.frozen import Frozen

EARLIEST, LATEST = 190001, 999812


class Change(Frozen):
    """One load or one typed edit, of one kind of fact."""

    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    upload = models.ForeignKey("Upload", models.PROTECT, null=True, blank=True, related_name="changes")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="reversal")
    note = models.TextField(blank=True)
    fact = models.CharField(max_length=60, help_text="The model's label, such as sellers.bill.")
    new = models.PositiveIntegerField()
    replaced = models.PositiveIntegerField()
    cancelled = models.PositiveIntegerField()
    reach = models.JSONField(help_text="The spans of flow months that it bears on, as [first, last] YYYYMM.")

    def __str__(self) -> str:
        return f"Change {self.pk} by {self.by}"


class Replaced(Frozen):
    """What a fact said before a change replaced or withdrew it."""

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


class Fact(models.Model):
    """Something that a clerk loads or types. Write it only through `sellers.facts`."""

    key: ClassVar[tuple[str, ...]]

    # No foreign-key check, which PostgreSQL makes row by row: a change can never be deleted anyway.
    change = models.ForeignKey(
        Change, models.PROTECT, related_name="+", editable=False, db_index=False, db_constraint=False
    )
    row = models.PositiveIntegerField("file row", null=True, editable=False)

    class Meta:
        abstract = True

    @classmethod
    def reach(cls, before: pl.DataFrame, after: pl.DataFrame) -> list[list[int]]:
        """The flow months whose settlement may differ when rows `before` give way to rows `after`."""
        span = cls.span()
        if span is None:
            return []
        first, last = (edge.cast(pl.Int64) for edge in span)
        found = [rows.select(first=first, last=last).unique() for rows in (before, after) if rows.height]
        return [list(row) for row in pl.concat(found).unique().sort("first", "last").rows()]

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr] | None:
        """The first and last flow month that a row bears on; None if it only feeds profiles or labels."""
        return None
