"""Critical days, and the workings behind a shortfall charge."""

from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

import polars as pl
from django.db import models

from balancing.models.closes import Reckoning
from sellers.db.fields import ScaledField, within
from sellers.db.frozen import Frozen
from sellers.exact import MONEY, RATE
from sellers.models import Fact, Seller
from sellers.rules.bills import month_key

HIGHEST_CHARGE = 10_000


class CriticalDay(Fact):
    """A day under an operational flow order, when any shortfall is charged in full."""

    key = ("date",)

    date = models.DateField(unique=True)
    charge = ScaledField("charge, $ per Dth", help_text="Added to the rate on each Dth short. It may be 0.")

    class Meta:
        constraints = [within("critical_charge_in_range", "charge", 0, HIGHEST_CHARGE)]

    def __str__(self) -> str:
        return f"Critical day {self.date}"

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return month_key(pl.col("date")), month_key(pl.col("date"))


@dataclass(frozen=True)
class ShortDay:
    date: date
    delivered: Decimal
    short: Decimal
    rate: Decimal
    amount: Decimal
    price: Decimal | None = None  # None within the tolerance, where the cash-out rate applies
    critical_charge: Decimal | None = None  # None unless the day is critical

    def as_json(self) -> dict[str, str]:
        return {name: str(value) for name, value in asdict(self).items() if value is not None}

    @classmethod
    def from_json(cls, stored: dict[str, str]) -> "ShortDay":
        figures = {name: Decimal(text) for name, text in stored.items() if name != "date"}
        return cls(date.fromisoformat(stored["date"]), **figures)


class Shortfall(Frozen):
    """One Seller's short days in a flow month, as one close charged them. An unused term is null."""

    reckoning = models.ForeignKey(
        Reckoning, models.PROTECT, related_name="shortfalls", verbose_name="calculation"
    )
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="shortfalls")
    adcq = models.BigIntegerField("ADCQ")
    multiple = ScaledField(places=RATE, null=True)
    floor = ScaledField("floor, $ per Dth", places=RATE, null=True)
    tolerance = ScaledField(places=RATE, null=True)
    short_days = models.JSONField(default=list, help_text="Each day's figures, as text.")
    dth = ScaledField("Dth")
    amount = ScaledField("amount, $", places=MONEY)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_shortfall_a_seller", fields=["reckoning", "seller"])]

    def __str__(self) -> str:
        return f"Shortfall of {self.seller.code}, {self.reckoning.flow_month}"

    @property
    def days(self) -> list[ShortDay]:
        return [ShortDay.from_json(each) for each in self.short_days]
