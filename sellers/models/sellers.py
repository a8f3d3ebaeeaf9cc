"""Sellers, their elections and their retirements."""

import polars as pl
from django.db import models

from sellers.db.fields import MonthField
from sellers.models.changes import LATEST, Change, Fact
from sellers.month import Month
from sellers.terms import METHODS


class Seller(Fact):
    key = ("code",)
    affects_no_month = "A name or an address enters no figure."

    code = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    email = models.EmailField(blank=True, db_default="")

    class Meta:
        verbose_name = "Seller"
        ordering = ["code"]
        constraints = [models.CheckConstraint(name="seller_has_code", condition=~models.Q(code=""))]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"


class MethodElection(Fact):
    """How a Seller settles its imbalances, from a month on."""

    key = ("seller_id", "from_month")

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="elections")
    from_month = MonthField()
    method = models.CharField(max_length=10, choices=METHODS)

    class Meta:
        verbose_name = "imbalance method"
        constraints = [
            models.UniqueConstraint(name="one_election_a_month", fields=["seller", "from_month"]),
            models.CheckConstraint(name="known_method", condition=models.Q(method__in=list(METHODS))),
        ]

    def __str__(self) -> str:
        return f"{self.seller.code}: {self.get_method_display()} from {self.from_month}"

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return pl.col("from_month"), pl.lit(LATEST)


class Retirement(Fact):
    """A Seller serves nobody from a month on. `sellers.retiring` makes one, and keeps it true."""

    key = ("seller_id",)
    affects_no_month = "The enrollments that move its customers carry the effect."

    seller = models.OneToOneField(Seller, models.PROTECT, related_name="retirement")
    from_month = MonthField()
    to = models.ForeignKey(
        Seller, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="customers went to"
    )
    moved = models.ForeignKey(
        Change,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        db_constraint=False,
        verbose_name="change that moved them",
    )

    class Meta:
        ordering = ["-from_month"]

    def __str__(self) -> str:
        return f"{self.seller.code}: retired from {self.from_month}"

    @property
    def last_month(self) -> Month:
        """The last in which it may have had customers."""
        return self.from_month - 1
