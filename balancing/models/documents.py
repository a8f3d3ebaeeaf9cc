"""What each Seller is sent, and the record of sending it."""

from django.db import models
from django.db.models import Case, Q, Value, When
from django.utils import timezone

from balancing.models.closes import Close
from balancing.models.ledger import LedgerLine
from balancing.models.notices import Notice, Status, notice_status
from sellers.db.fields import MonthField, ScaledField
from sellers.db.formats import VersionedJSONField
from sellers.db.frozen import Frozen
from sellers.exact import MONEY
from sellers.models import Seller


class DocumentQuerySet(models.QuerySet["Document"]):
    def with_status(self) -> "DocumentQuerySet":
        revised = Q(kind=Document.STATEMENT, superseded_by__isnull=False)
        return self.annotate(
            status=Case(
                When(revised, Value(Status.SUPERSEDED)),
                default=notice_status("notice"),
                output_field=models.CharField(),
            )
        )

    def current(self) -> "DocumentQuerySet":
        return self.with_status().filter(Q(status=Status.CURRENT))

    def statements(self) -> "DocumentQuerySet":
        """The statements that count: one for each Seller and close month."""
        return self.filter(kind=Document.STATEMENT, superseded_by=None)


class Document(Frozen):
    """One Seller's notice, statement or notice of withdrawal. `content` is all that it prints."""

    NOTICE, STATEMENT, WITHDRAWAL = "notice", "statement", "withdrawal"

    number = models.CharField(max_length=12, unique=True)
    kind = models.CharField(
        max_length=10, choices={NOTICE: "ADCQ notice", STATEMENT: "Statement", WITHDRAWAL: "Withdrawal"}
    )
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="documents")
    month = MonthField(db_index=True)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="documents")
    close = models.ForeignKey(Close, models.PROTECT, null=True, related_name="documents")
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")
    amount = ScaledField("amount, $", places=MONEY, null=True)
    at = models.DateTimeField("issued at", default=timezone.now)
    due_on = models.DateField(null=True, help_text="Of a statement that was issued on account.")
    content = VersionedJSONField(editable=False)

    objects = DocumentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_notice_a_seller", fields=["notice", "seller"]),
            models.UniqueConstraint(name="one_statement_a_seller", fields=["close", "seller"]),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number} for {self.month.name}"

    def lines(self) -> models.QuerySet[LedgerLine]:
        """The ledger lines that a statement adds up: its close's, through its own revision."""
        batch = self.close.version if self.close else 0
        return LedgerLine.objects.filter(close_month=self.month, seller=self.seller_id, batch__lte=batch)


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

    class Meta:
        verbose_name = "mailing"
        verbose_name_plural = "mail history"

    def __str__(self) -> str:
        return f"{self.document.number} to {self.to}"
