"""Sellers' own access, and their questions."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from balancing.models.ledger import LedgerLine
from sellers.db.frozen import Frozen
from sellers.models import Seller


class SellerUser(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="seller_user")
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="users")

    class Meta:
        verbose_name = "Seller's user"
        verbose_name_plural = "Sellers' users"

    def __str__(self) -> str:
        return f"{self.user} of {self.seller.code}"


class ApiToken(models.Model):
    """A key to the API.

    Only its hash is kept. It reads one Seller's figures, or, with no Seller, everyone's.
    """

    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    seller = models.ForeignKey(Seller, models.PROTECT, null=True, blank=True, related_name="tokens")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name


class Question(models.Model):
    """A Seller's thread about one line of a statement."""

    line = models.ForeignKey(LedgerLine, models.PROTECT, related_name="questions")
    opened_at = models.DateTimeField(default=timezone.now)
    is_open = models.BooleanField("open", default=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_thread_a_line", fields=["line"])]

    def __str__(self) -> str:
        return f"Question {self.pk}"


class Reply(Frozen):
    sealed_later = True

    question = models.ForeignKey(Question, models.PROTECT, related_name="replies")
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    from_seller = models.BooleanField()
    text = models.TextField()
    settled_by = models.ForeignKey(LedgerLine, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name_plural = "replies"

    def __str__(self) -> str:
        return f"{self.by} on question {self.question_id}"
