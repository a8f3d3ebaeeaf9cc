"""Sellers and their elections."""

import polars as pl
from django.db import models

from sellers.db.fields import MonthField
from sellers.models.changes import LATEST, Fact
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
        constraints = [
            models.UniqueConstraint(name="one_election_a_month", fields=["seller", "from_month"]),
            models.CheckConstraint(name="known_method", condition=models.Q(method__in=list(METHODS))),
        ]

    def __str__(self) -> str:
        return f"{self.seller.code}: {self.get_method_display()} from {self.from_month}"

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return pl.col("from_month"), pl.lit(LATEST)
