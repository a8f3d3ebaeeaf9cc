"""The office's own records: its settings, and closes that wait for approval."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone

from balancing.rules.ledger import FEES, GAS_ONLY, KINDS
from sellers.db.fields import MonthField
from sellers.db.frozen import Frozen
from sellers.month import Month


class Utility(models.Model):
    """The installation's settings. There is one row."""

    name = models.CharField("utility's name", max_length=200, blank=True, help_text="Printed on documents.")
    address = models.TextField(blank=True, max_length=400, help_text="Printed under the name.")
    contact = models.TextField(
        blank=True, max_length=400, default="", help_text="Whom to ask about a statement. Printed on it."
    )
    payment_instructions = models.TextField(
        blank=True, max_length=800, default="", help_text="How to pay. Printed on each statement."
    )
    days_to_pay = models.PositiveSmallIntegerField(
        default=20,
        validators=[MaxValueValidator(365)],
        help_text="From a statement's issue to its due date. Issued statements keep theirs.",
    )
    accounts_from = MonthField(
        "accounts begin with the close of",
        null=True,
        blank=True,
        help_text="Statements of earlier closes count as settled. Blank for the first close.",
    )
    security_warning_days = models.PositiveSmallIntegerField(
        "days' warning before security expires",
        default=30,
        validators=[MaxValueValidator(365)],
    )
    enrollment_cutoff_days = models.PositiveSmallIntegerField(
        "enrollment cut-off, in business days",
        default=10,
        validators=[MaxValueValidator(60)],
        help_text="Before the first of the month. A later enrollment still goes in, with a warning.",
    )
    closes_need_approval = models.BooleanField(
        default=False, help_text="Holds each close, scheduled ones too, until a second person approves it."
    )
    mail_documents = models.BooleanField(
        default=False, help_text="Mails each notice and statement to its Seller, once mail is set up."
    )
    seller_account = models.CharField(
        "general-ledger account for Sellers", max_length=60, default="Sellers receivable"
    )
    customer_account = models.CharField(
        "general-ledger account for customers", max_length=60, default="Customers receivable"
    )

    class Meta:
        verbose_name = verbose_name_plural = "settings"
        constraints = [models.CheckConstraint(name="one_utility", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return "Settings"

    @classmethod
    def current(cls) -> "Utility":
        return cls.objects.first() or cls(id=1)

    def is_on_account(self, close_month: Month) -> bool:
        """Whether that close's statements enter the Sellers' balances."""
        return self.accounts_from is None or close_month >= self.accounts_from


class AccountCode(models.Model):
    """The general-ledger account that takes the other side of one kind of posting."""

    kind = models.CharField(
        max_length=20,
        unique=True,
        choices={kind: label for kind, label in (KINDS | FEES).items() if kind not in GAS_ONLY},
    )
    code = models.CharField("account code", max_length=60)

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.code}"


class HeldClose(Frozen):
    """A close that waits for a second person. The month's latest is the one that can be approved."""

    sealed_later = True

    month = MonthField()
    digest = models.CharField(
        "fingerprint", max_length=64, help_text="A fingerprint of every figure that would be posted."
    )
    waiver = models.TextField(blank=True)
    version = models.PositiveSmallIntegerField(default=1, db_default=1)
    reason = models.TextField("reason for revising", blank=True, default="", db_default="")
    afresh_from = MonthField("worked out afresh from", null=True, blank=True)
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)

    class Meta:
        verbose_name = "close held for approval"
        verbose_name_plural = "closes held for approval"

    def __str__(self) -> str:
        return f"Close of {self.month.name}, asked for by {self.by}"
