"""The facts that only settlement uses."""

import polars as pl
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from sellers.db.fields import MonthField, ScaledField, within
from sellers.exact import MONEY
from sellers.models import Fact, Seller
from sellers.models.changes import EARLIEST, LATEST
from sellers.models.parts import Component, parts_field, parts_in
from sellers.rules.bills import month_key
from sellers.terms import OPTIONS

MOST_DTH = 1_000_000_000
SERVICE_CLASSES = ("sc1_ccf", "sc2_ccf", "sc5_ccf", "sc6_ccf")


class IndexPoint(Fact):
    """A price point that counts for the cash-out."""

    key = ("point",)

    point = models.CharField(max_length=200, unique=True)

    class Meta:
        """Fact's own Meta would otherwise enter the migrations."""

    def __str__(self) -> str:
        return self.point

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return pl.lit(EARLIEST), pl.lit(LATEST)


class Price(Fact):
    """A day's midpoint. The point is text, so that a withdrawn index point keeps its prices."""

    key = ("date", "point")

    date = models.DateField("flow date")
    point = models.CharField(max_length=200)
    midpoint = ScaledField("midpoint, $ per Dth", places=6)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_price_a_day", fields=["date", "point"]),
            within("price_in_range", "midpoint", -10_000, 10_000),
        ]

    def __str__(self) -> str:
        return f"{self.point} on {self.date}"

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return month_key(pl.col("date")), month_key(pl.col("date"))


class PropanePeriod(Fact):
    """Twelve months of propane cost, and the gas delivered to Service Classifications 1, 2, 5 and 6."""

    key = ("last_month",)

    last_month = MonthField(unique=True)
    cost = ScaledField("cost, $", places=MONEY)
    sc1_ccf = ScaledField("SC 1 Ccf")
    sc2_ccf = ScaledField("SC 2 Ccf")
    sc5_ccf = ScaledField("SC 5 Ccf")
    sc6_ccf = ScaledField("SC 6 Ccf")

    class Meta:
        constraints = [
            within("propane_cost_in_range", "cost", 0, 10**10),
            *(within(f"propane_{name}_in_range", name, 0, 10**12) for name in SERVICE_CLASSES),
            models.CheckConstraint(
                name="propane_gas_delivered",
                condition=Q(*((f"{name}__gte", 1) for name in SERVICE_CLASSES), _connector=Q.OR),
                violation_error_message="The cost is shared over the gas delivered, so that cannot be 0.",
            ),
        ]

    def __str__(self) -> str:
        return f"Propane, twelve months to {self.last_month}"

    def clean(self) -> None:
        if self.last_month:
            near = PropanePeriod.objects.filter(
                last_month__range=(self.last_month - 11, self.last_month + 11)
            )
            if other := near.exclude(pk=self.pk).first():
                raise ValidationError(
                    f"This overlaps the twelve months to {other.last_month}. Withdraw that period first."
                )

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return pl.col("last_month"), pl.col("last_month")


class Delivery(Fact):
    """What the pipelines confirmed for a day. It sets a shortfall, and does not enter the imbalance."""

    key = ("seller_id", "date")

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="deliveries", db_index=False)
    date = models.DateField()
    dth = ScaledField("Dth")
    parts = parts_field("pipelines and contracts")

    class Meta:
        verbose_name_plural = "deliveries"
        constraints = [
            models.UniqueConstraint(name="one_delivery_a_day", fields=["seller", "date"]),
            within("delivery_in_range", "dth", 0, MOST_DTH),
        ]

    def __str__(self) -> str:
        return f"{self.seller.code} on {self.date}"

    @property
    def part_list(self) -> list[Component]:
        return parts_in(self.parts)

    def succeed(self, stored: "Delivery") -> None:
        if self.dth != stored.dth and self.parts == stored.parts:
            self.parts = None  # a typed figure is the whole

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return month_key(pl.col("date")), month_key(pl.col("date"))


class OpeningBalance(Fact):
    """The rollover balance that a pool brings into Citygate. Positive is gas that the Seller owes."""

    key = ("seller_id", "option")
    affects_no_month = "It cannot change once a month is closed."

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="opening_balances", db_index=False)
    option = models.CharField(max_length=20, choices=OPTIONS)
    dth = ScaledField("Dth")

    class Meta:
        verbose_name = "opening rollover balance"
        constraints = [
            models.UniqueConstraint(name="one_opening_balance", fields=["seller", "option"]),
            models.CheckConstraint(name="opening_option_known", condition=Q(option__in=list(OPTIONS))),
            within("opening_in_range", "dth", -MOST_DTH, MOST_DTH),
        ]

    def __str__(self) -> str:
        return f"{self.seller.code}, {self.get_option_display()}"
