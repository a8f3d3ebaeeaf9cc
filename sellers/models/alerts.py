"""Trouble that arose while nobody was watching."""

from django.db import models
from django.utils import timezone


class Alert(models.Model):
    key = models.CharField(max_length=100, help_text="What it is about, such as close:2026-04.")
    title = models.CharField(max_length=300)
    detail = models.TextField(blank=True)
    link = models.CharField(max_length=500, blank=True)
    raised_at = models.DateTimeField(default=timezone.now)
    mailed_at = models.DateTimeField(null=True, blank=True)
    cleared_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_open_alert", fields=["key"], condition=models.Q(cleared_at=None)
            )
        ]

    def __str__(self) -> str:
        return self.title


class AlertSending(models.Model):
    """The mail of an alert to one supervisor."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="sendings")
    to = models.EmailField()
    state = models.CharField(max_length=8, default="waiting")
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField("next attempt", default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="alert_mailed_once", fields=["alert", "to"])]

    def __str__(self) -> str:
        return f"alert {self.alert_id} to {self.to}"
