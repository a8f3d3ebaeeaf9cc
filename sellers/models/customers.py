"""Customers, their enrollments and their bills."""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import polars as pl
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from sellers.db.fields import MonthField, ScaledField, within
from sellers.models.changes import EARLIEST, LATEST, Fact
from sellers.models.parts import Component, parts_field, parts_in
from sellers.models.sellers import Seller
from sellers.models.tariff import Rate
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.rules.bills import billing_month, month_key
from sellers.rules.energy import ccf_of
from sellers.terms import CONVERSION_FACTOR, ENERGY_UNITS, MIXED_UNITS, OPTIONS, SALES, TENS, UNITS

MOST_CCF = 1_000_000_000
MOST_DAILY_CCF = 10_000_000


class RateClass(Fact):
    """Holds the default usage of customers whose own history is too short."""

    key = ("code",)
    affects_no_month = "Only profiles read it, and a profile is frozen when it is first used."

    code = models.CharField("rate class", max_length=60, unique=True)
    base_ccf_per_day = ScaledField("base Ccf per day")
    ccf_per_hdd = ScaledField("Ccf per degree day")

    class Meta:
        verbose_name_plural = "rate classes"
        ordering = ["code"]
        constraints = [
            within("class_base_in_range", "base_ccf_per_day", 0, MOST_DAILY_CCF),
            within("class_heat_in_range", "ccf_per_hdd", 0, MOST_DAILY_CCF),
        ]

    def __str__(self) -> str:
        return self.code


class Customer(Fact):
    key = ("account",)

    account = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    rate_class = models.ForeignKey(RateClass, models.PROTECT, related_name="customers")
    opened_on = models.DateField(null=True, blank=True)
    closed_on = models.DateField(null=True, blank=True, help_text="The first day without service.")
    base_ccf_per_day = ScaledField("base Ccf per day", null=True, blank=True)
    ccf_per_hdd = ScaledField("Ccf per degree day", null=True, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(name="customer_has_account", condition=~Q(account="")),
            models.CheckConstraint(
                name="closed_after_opened",
                condition=Q(closed_on__gte=F("opened_on")),
                violation_error_message="An account cannot close before it opens.",
            ),
            within("customer_base_in_range", "base_ccf_per_day", 0, MOST_DAILY_CCF),
            within("customer_heat_in_range", "ccf_per_hdd", 0, MOST_DAILY_CCF),
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.name}"

    @classmethod
    def affected_months(cls, before: pl.DataFrame, after: pl.DataFrame) -> list[list[int]]:
        """The months that a change of customers affects.

        Only moving the opening or closing date of a known customer alters a month.
        """
        both = before.join(after, on="account", suffix="_new")
        spans = []
        for name, blank in (("opened_on", EARLIEST), ("closed_on", LATEST)):
            old, new = pl.col(name), pl.col(f"{name}_new")
            edges = month_key(old).fill_null(blank), month_key(new).fill_null(blank)
            moved = both.filter(old.ne_missing(new)).select(
                first=pl.min_horizontal(edges),
                # Storage is sold back in the month after the last one served.
                last=pl.max_horizontal(edges) if name == "opened_on" else pl.lit(LATEST),
            )
            spans += [list(row) for row in moved.unique().rows()]
        return sorted(spans)


class Enrollment(Fact):
    """Puts a customer in a pool, or back on the Company's sales service, until its next enrollment."""

    key = ("customer_id", "from_month")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="enrollments", db_index=False)
    from_month = MonthField()
    seller = models.ForeignKey(
        Seller, models.PROTECT, null=True, blank=True, related_name="enrollments", db_index=False
    )
    option = models.CharField(max_length=20, choices={**OPTIONS, SALES: "Company's sales service"})
    agency_agreement_on = models.DateField("Agency Agreement date", null=True, blank=True)

    class Meta:
        # A page of one Seller's or one option's customers is read straight from these, in order.
        indexes = [
            models.Index(name="enrollments_by_seller", fields=["seller", "customer"]),
            models.Index(name="enrollments_by_option", fields=["option", "customer"]),
        ]
        constraints = [
            models.UniqueConstraint(name="one_enrollment_a_month", fields=["customer", "from_month"]),
            models.CheckConstraint(
                name="seller_fits_option",
                condition=Q(option=SALES, seller=None) | Q(option__in=list(OPTIONS), seller__isnull=False),
                violation_error_message="Sales service takes no Seller; every other option needs one.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.customer.account}: {self.get_option_display()} from {self.from_month}"

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return pl.col("from_month"), pl.lit(LATEST)


class Bill(Fact):
    """Gas used from `start` up to, not including, `end`."""

    key = ("customer_id", "start", "end")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="bills", db_index=False)
    start = models.DateField()
    end = models.DateField(help_text="The day after the last day of service.")
    ccf = ScaledField("Ccf")
    given = ScaledField("quantity given", null=True, editable=False)
    given_unit = models.CharField("unit given", max_length=6, blank=True, editable=False, db_default="")
    parts = parts_field("meters")

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_bill_a_period", fields=["customer", "start", "end"]),
            models.CheckConstraint(
                name="bill_ends_after_start",
                condition=Q(end__gt=F("start")),
                violation_error_message="A bill must end after it starts.",
            ),
            within("bill_ccf_in_range", "ccf", 0, MOST_CCF),
        ]

    def __str__(self) -> str:
        return f"{self.customer.account}: {self.start} to {self.end}"

    @property
    def part_list(self) -> list[Component]:
        return parts_in(self.parts)

    @property
    def as_given(self) -> str:
        """The figure that the Ccf comes from, if it is not Ccf and there is only one."""
        given = self.given is not None and self.given_unit in UNITS
        return Component("", self.given or Decimal(0), self.given_unit, None).quantity if given else ""

    def succeed(self, stored: "Bill") -> None:
        if (self.given, self.given_unit, self.parts) != (stored.given, stored.given_unit, stored.parts):
            return
        if self.ccf != stored.ccf:
            self.given, self.given_unit, self.parts = None, "", None  # the Ccf no longer comes from them
        elif self.end and self.end != stored.end and self.given_unit in (*ENERGY_UNITS, MIXED_UNITS):
            self._convert_again()

    def _convert_again(self) -> None:
        """Works out a bill's Ccf again.

        A bill in energy that moves to another billing month takes that month's factor.
        """
        month = Month.of(self.end - timedelta(1))
        factor = Rate.objects.filter(name=CONVERSION_FACTOR, from_month=month).first()
        if factor is None:
            message = f"This bill was given in energy, and {month} has no conversion factor."
            raise Refusal(
                Problem(
                    "no_factor",
                    message,
                    f"Enter the conversion factor (conversion_factor) for {month} first.",
                )
            )
        therms = Fraction(self.given or 0) * (10 if self.given_unit in TENS else 1)
        volumes = [part for part in self.part_list if part.unit not in ENERGY_UNITS]
        self.ccf = ccf_of(therms, Fraction(factor.value)) + sum(
            part.given * (10 if part.unit in TENS else 1) for part in volumes
        )

    def clean(self) -> None:
        if self.customer_id and self.start and self.end:
            others = Bill.objects.filter(customer=self.customer_id, start__lt=self.end, end__gt=self.start)
            if other := others.exclude(pk=self.pk).first():
                raise ValidationError(
                    f"This overlaps the bill from {other.start} to {other.end}. Withdraw that bill first."
                )

    @classmethod
    def span(cls) -> tuple[pl.Expr, pl.Expr]:
        return month_key(pl.col("start")), billing_month()
