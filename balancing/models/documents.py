"""What each Seller is sent, and the record of sending it."""

from django.db import models
from django.utils import timezone

from balancing.models.closes import Close
from balancing.models.notices import Notice
from sellers.db.fields import MonthField, ScaledField
from sellers.db.formats import VersionedJSONField
from sellers.db.frozen import Frozen
from sellers.exact import MONEY
from sellers.models import Seller


class Document(Frozen):
    """One Seller's ADCQ notice or statement. `content` is every word and figure that it prints."""

    NOTICE, STATEMENT = "notice", "statement"

    number = models.CharField(max_length=12, unique=True)
    kind = models.CharField(max_length=10, choices={NOTICE: "ADCQ notice", STATEMENT: "Statement"})
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="documents")
    month = MonthField(db_index=True)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="documents")
    close = models.ForeignKey(Close, models.PROTECT, null=True, related_name="documents")
    amount = ScaledField("amount, $", places=MONEY, null=True)
    at = models.DateTimeField("issued at", default=timezone.now)
    content = VersionedJSONField(editable=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_notice_a_seller", fields=["notice", "seller"]),
            models.UniqueConstraint(name="one_statement_a_seller", fields=["close", "seller"]),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number} for {self.month.name}"


class Sending(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"

    document = models.ForeignKey(Document, models.PROTECT, related_name="sendings")
    to = models.EmailField()
    state = models.CharField(max_length=8, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField("next attempt", default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    by = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"{self.document.number} to {self.to}"
