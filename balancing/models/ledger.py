"""What has been posted: to Sellers in the ledger, and to customers as fees."""

from collections.abc import Sequence

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from balancing.models.closes import Close, Imbalance
from balancing.models.shortfalls import Shortfall
from balancing.rules.ledger import ADJUSTMENT, FEES, KINDS, SHORTFALL
from sellers.db.fields import MonthField, ScaledField
from sellers.db.frozen import Frozen
from sellers.exact import MONEY, RATE
from sellers.models import Customer, Seller
from sellers.month import Month
from sellers.terms import OPTIONS, Pool


def _batch() -> "models.PositiveSmallIntegerField[int, int]":
    return models.PositiveSmallIntegerField(
        default=1, db_default=1, help_text="The version of the close that posted it: 2 is its first revision."
    )


class LedgerLine(Frozen):
    """The difference between what was due for a flow month and what had been posted for it."""

    close_month = MonthField(db_index=True)
    batch = _batch()
    flow_month = MonthField(db_index=True)
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="ledger")
    option = models.CharField(max_length=20, choices=OPTIONS, blank=True)
    option_name = models.CharField(max_length=40, blank=True)
    kind = models.CharField(max_length=20, choices=KINDS)
    dth = ScaledField("Dth")
    rate = ScaledField("rate, $ per Dth", places=RATE, null=True)
    amount = ScaledField("amount, $", places=MONEY)
    due_dth = ScaledField("Dth due in all")
    due_amount = ScaledField("amount due in all, $", places=MONEY)
    imbalance = models.ForeignKey(Imbalance, models.PROTECT, null=True, related_name="lines", db_index=False)
    shortfall = models.OneToOneField(Shortfall, models.PROTECT, null=True, related_name="line")
    what_changed = models.TextField(
        blank=True,
        default="",
        db_default="",
        help_text="Since its month was last worked out. Blank in the first release.",
    )
    # A manual adjustment has these in place of an imbalance.
    reason = models.TextField(blank=True)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    by = models.CharField(max_length=200)
    at = models.DateTimeField("posted at", default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="posted_once", fields=["imbalance", "kind"]),
            models.CheckConstraint(name="known_kind", condition=Q(kind__in=list(KINDS))),
            models.CheckConstraint(name="line_says_something", condition=~Q(dth=0, amount=0)),
            models.CheckConstraint(
                name="flow_not_after_close", condition=Q(flow_month__lte=F("close_month"))
            ),
            models.CheckConstraint(
                name="line_has_grounds",
                condition=(Q(kind=ADJUSTMENT, imbalance=None) & ~Q(reason=""))
                | Q(kind=SHORTFALL, imbalance=None, shortfall__isnull=False)
                | (~Q(kind__in=[ADJUSTMENT, SHORTFALL]) & Q(imbalance__isnull=False)),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.flow_month.name}"

    @property
    def pool(self) -> Pool:
        return Pool(self.seller_id, self.option)

    @property
    def is_true_up(self) -> bool:
        return self.kind != ADJUSTMENT and self.flow_month != self.close_month

    @property
    def is_correction(self) -> bool:
        """Whether its month had been worked out before: it is a true-up, or part of a revision."""
        return self.is_true_up or self.batch > 1


class CustomerFeeQuerySet(models.QuerySet["CustomerFee"]):
    def for_months(self, flow_months: Sequence[Month] | None = None) -> "CustomerFeeQuerySet":
        """The fees of some flow months; by default, all.

        Listing both months lets one index serve, and a second would slow a close.
        """
        closed = list(Close.objects.filter(version=1).values_list("month", flat=True))
        return self.filter(
            close_month__in=closed, flow_month__in=closed if flow_months is None else flow_months
        )


class CustomerFee(Frozen):
    """A fee posted to a customer, as a difference, for the billing system.

    The last five figures are what it stood on.
    """

    close_month = MonthField()
    batch = _batch()
    flow_month = MonthField()
    # A customer with a fee has a profile, whose link is checked.
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="fees", db_index=False, db_constraint=False
    )
    kind = models.CharField(max_length=20, choices=FEES)
    ccf = ScaledField("Ccf")
    rate = ScaledField("rate, $ per Ccf", places=RATE, null=True)
    amount = ScaledField("amount, $", places=MONEY)
    due_ccf = ScaledField("Ccf due in all")
    due_amount = ScaledField("amount due in all, $", places=MONEY)
    used_ccf = ScaledField("Ccf billed", null=True)
    days = models.PositiveIntegerField(null=True)
    adsu = ScaledField("ADSU", null=True)

    objects = CustomerFeeQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="fee_posted_once", fields=["close_month", "flow_month", "customer", "kind", "batch"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.flow_month.name}"
