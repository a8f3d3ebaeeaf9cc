"""Closes, and the figures that each stood on."""

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from balancing.models.notices import PoolNotice
from sellers.db.fields import MonthField, ScaledField
from sellers.db.frozen import Frozen
from sellers.exact import RATE
from sellers.models import Seller
from sellers.rules.readings import DAYS, READINGS, SPREAD
from sellers.terms import METHODS, OPTIONS, Pool


class CloseQuerySet(models.QuerySet["Close"]):
    def standing(self) -> "CloseQuerySet":
        """Each month's last version."""
        later = Close.objects.filter(month=OuterRef("month"), version__gt=OuterRef("version"))
        return self.exclude(Exists(later))


class Close(Frozen):
    """One version of a month's close.

    A revision adds a version, and posts its differences as the batch of that number.
    """

    month = MonthField()
    version = models.PositiveSmallIntegerField(default=1, db_default=1)
    reason = models.TextField("reason for revising", blank=True, default="", db_default="")
    as_of = models.BigIntegerField("facts as of change")
    at = models.DateTimeField("posted at", default=timezone.now)
    by = models.CharField(max_length=200)
    approved_by = models.CharField(max_length=200, blank=True)
    warnings = models.JSONField(default=list)
    fee_totals = models.JSONField(
        default=list,
        editable=False,
        help_text="Rows of flow month, kind, count, Ccf and amount, as the fees' columns hold them.",
    )

    objects = CloseQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_close_version", fields=["month", "version"]),
            models.CheckConstraint(name="revision_has_reason", condition=Q(version=1) | ~Q(reason="")),
        ]

    def __str__(self) -> str:
        return f"Close of {self.month.name}" + (f", version {self.version}" if self.version > 1 else "")


class Waiver(Frozen):
    """Lets a month be cashed out across a gap in its prices, at its close and at every true-up."""

    month = MonthField(unique=True)
    reason = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    gaps = models.JSONField(
        null=True,
        help_text="The first and last day of each gap that it covered. The first release kept none.",
    )

    class Meta:
        verbose_name = "price-gap waiver"

    def __str__(self) -> str:
        return f"Price gap waived for {self.month}"


class Reckoning(Frozen):
    """One flow month as one close worked it out. A rate that it did not need is null."""

    close = models.ForeignKey(Close, models.PROTECT, related_name="reckonings")
    flow_month = MonthField()
    factor_of_adjustment = ScaledField(places=RATE, null=True)
    conversion_factor = ScaledField(places=RATE, null=True)
    k = ScaledField("Ccf-to-Dth factor", places=RATE, null=True)
    daily_highs = models.JSONField(default=dict, help_text="The highest midpoint by day, as text.")
    index = ScaledField(places=RATE, null=True)
    wacot = ScaledField("WACOT", places=RATE, null=True)
    fuel_loss = ScaledField(places=RATE, null=True)
    fuel = ScaledField(places=RATE, null=True)
    cashout_rate = ScaledField("cash-out rate", places=RATE, null=True)
    waiver = models.TextField("price gap waived because", blank=True)
    rules_version = models.CharField(
        "version of the rules",
        max_length=20,
        blank=True,
        db_default="",
        help_text="Blank in the first release.",
    )
    readings = models.JSONField(
        default=dict, help_text="The choice used, by reading. Any other was the first."
    )
    earlier_spread = models.CharField(
        "bills begun the month before are spread",
        max_length=10,
        choices=dict(READINGS[SPREAD].choices),
        default=DAYS,
        db_default=DAYS,
    )
    unbilled_at_weather = models.BooleanField(
        default=False,
        db_default=False,
        help_text="Under that reading, once every day of the month had weather.",
    )

    class Meta:
        verbose_name = "monthly calculation"
        constraints = [models.UniqueConstraint(name="month_once_a_close", fields=["flow_month", "close"])]

    def __str__(self) -> str:
        return f"{self.flow_month} at the close of {self.close.month}"

    def choice(self, reading: str) -> str:
        return str(self.readings.get(reading, READINGS[reading].default))


class CustomerDetail(Frozen):
    """A batch of customers' parts in a reckoning, as Parquet (see `balancing.detail`).

    As rows, a true-up of twelve months would write twelve for every customer.
    """

    reckoning = models.ForeignKey(Reckoning, models.PROTECT, related_name="details")
    low = models.BigIntegerField(help_text="The batch's first customer id.")
    high = models.BigIntegerField(help_text="The id after its last.")
    parquet = models.BinaryField()

    def __str__(self) -> str:
        return f"Customers of {self.reckoning}"


class ImbalanceQuerySet(models.QuerySet["Imbalance"]):
    def current(self) -> "ImbalanceQuerySet":
        """Each flow month as it was last worked out."""
        later = Reckoning.objects.filter(flow_month=OuterRef("flow_month"), id__gt=OuterRef("reckoning_id"))
        return self.exclude(Exists(later))


class Imbalance(Frozen):
    """One pool in a reckoning: the whole of what was due, of which the ledger took the difference."""

    reckoning = models.ForeignKey(
        Reckoning, models.PROTECT, related_name="imbalances", verbose_name="calculation"
    )
    close_month = MonthField()
    flow_month = MonthField(db_index=True)
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="imbalances")
    option = models.CharField(max_length=20, choices=OPTIONS)
    option_name = models.CharField(max_length=40)
    method = models.CharField(max_length=10, choices=METHODS)
    notice = models.ForeignKey(PoolNotice, models.PROTECT, null=True, related_name="+")
    customers = models.PositiveIntegerField()
    ccf = ScaledField("billed Ccf")
    billed = ScaledField("billed, Dth")
    unbilled_days = models.PositiveIntegerField()
    unbilled = ScaledField("unbilled, Dth")
    movement = ScaledField("storage movement, Dth")
    wbs_gas = ScaledField("WBS gas, Dth")
    base_adcq = models.BigIntegerField("base ADCQ")
    days = models.PositiveSmallIntegerField()
    dth = ScaledField("imbalance, Dth")
    opening_inventory = ScaledField()
    purchase = ScaledField()
    sale = ScaledField()
    from_sales = ScaledField("bought for customers from sales service")
    to_sales = ScaledField("sold for customers back on sales service")
    closing_inventory = ScaledField()
    buyout = ScaledField("bought out, Dth")
    balance_parts = models.JSONField(default=dict, help_text="The rollover balance that was bought out.")

    objects = ImbalanceQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="pool_once_a_month", fields=["reckoning", "seller", "option"])
        ]

    def __str__(self) -> str:
        return f"{self.seller.code}, {self.option_name}, {self.flow_month}"

    @property
    def pool(self) -> Pool:
        return Pool(self.seller_id, self.option)
