"""Sellers' payments and security, and the account codes of each journal."""

from datetime import date

from django.db import models
from django.db.models import F, Q

from balancing.models.closes import Close
from balancing.rules.references import Paid
from sellers.db.fields import ScaledField, within
from sellers.db.frozen import Frozen
from sellers.exact import MONEY
from sellers.models import Fact, Seller

MOST_DOLLARS = 10**10
LONGEST_REFERENCE = 60


class Payment(Fact):
    """Money that changed hands: positive from the Seller, negative from the Company."""

    key = ("seller_id", "reference")
    affects_no_month = "A payment never enters the ledger of charges."

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="payments", db_index=False)
    reference = models.CharField(max_length=LONGEST_REFERENCE)
    date = models.DateField()
    amount = ScaledField("amount, $", places=MONEY)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_payment_a_reference", fields=["seller", "reference"]),
            models.CheckConstraint(name="payment_has_reference", condition=~Q(reference="")),
            models.CheckConstraint(
                name="payment_not_zero",
                condition=~Q(amount=0),
                violation_error_message="A payment cannot be 0. To take one back, withdraw it.",
            ),
            within("payment_in_range", "amount", -MOST_DOLLARS, MOST_DOLLARS),
        ]

    def __str__(self) -> str:
        return f"Payment {self.reference} {'from' if self.amount > 0 else 'to'} {self.seller.code}"

    @property
    def paid(self) -> Paid:
        return Paid(self.reference, self.date, self.amount)


class Security(Fact):
    """A deposit, letter of credit or guarantee that the Company holds against a Seller's exposure."""

    key = ("seller_id", "reference")
    affects_no_month = "Security enters no charge."

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="security", db_index=False)
    reference = models.CharField(max_length=LONGEST_REFERENCE)
    form = models.CharField(max_length=60, blank=True, default="", db_default="")
    amount = ScaledField("amount, $", places=MONEY)
    from_date = models.DateField("in force from")
    expires_on = models.DateField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "security"
        constraints = [
            models.UniqueConstraint(name="one_security_a_reference", fields=["seller", "reference"]),
            models.CheckConstraint(name="security_has_reference", condition=~Q(reference="")),
            within("security_in_range", "amount", 0, MOST_DOLLARS),
            models.CheckConstraint(
                name="security_expires_after_it_begins",
                condition=Q(expires_on=None) | Q(expires_on__gte=F("from_date")),
                violation_error_message="The security would expire before it is in force.",
            ),
        ]

    def __str__(self) -> str:
        return f"Security {self.reference} of {self.seller.code}"

    def is_in_force(self, day: date) -> bool:
        """Whether it covers the day. Its first and last days both count."""
        return self.from_date <= day <= (self.expires_on or day)


class JournalCodes(Frozen):
    """The general-ledger accounts of one batch of the journal, as they were when it was posted."""

    close = models.OneToOneField(Close, models.PROTECT, related_name="journal_codes")
    seller_account = models.CharField(max_length=60)
    customer_account = models.CharField(max_length=60)
    codes = models.JSONField(help_text="By kind of posting. A kind that is not here goes by its name.")

    class Meta:
        verbose_name = verbose_name_plural = "journal's account codes"

    def __str__(self) -> str:
        return f"Account codes for the {self.close}"
