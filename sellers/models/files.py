"""Files that were loaded, or offered for loading."""

from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellers.db.formats import VersionedJSONField


def stored_path(checksum: str) -> Path:
    return Path(settings.MEDIA_ROOT) / "uploads" / checksum


class Upload(models.Model):
    class Status(models.TextChoices):
        READING = "reading", "Being read"
        READY = "ready", "Waiting to be confirmed"
        REFUSED = "refused", "Refused"
        LOADING = "loading", "Being loaded"
        LOADED = "loaded", "Loaded"
        REVERSED = "reversed", "Reversed"
        DISCARDED = "discarded", "Discarded"

    OPEN = (Status.READING, Status.READY, Status.REFUSED, Status.LOADING)

    kind = models.CharField(max_length=30)
    name = models.CharField(max_length=255)
    checksum = models.CharField("SHA-256", max_length=64, db_index=True)
    size = models.PositiveBigIntegerField("bytes", default=0)
    by = models.CharField(max_length=200)
    at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=Status, default=Status.READING)
    options = VersionedJSONField(default=dict, help_text="What was said about how to read it.")
    report = VersionedJSONField(default=dict, help_text="What the latest reading found.")
    job = models.ForeignKey("Job", models.SET_NULL, null=True, blank=True, related_name="+")
    loaded_by = models.CharField(max_length=200, blank=True)
    loaded_at = models.DateTimeField(null=True, blank=True)
    as_of = models.BigIntegerField(default=0, help_text="The latest change before it was loaded.")

    class Meta:
        verbose_name = "file"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("imports:detail", args=[self.pk])

    @property
    def alert_key(self) -> str:
        return f"file:{self.pk}:"

    @property
    def path(self) -> Path:
        return stored_path(self.checksum)


class HeldRow(models.Model):
    """A faulty row that was set aside so that the rest of its file could load."""

    class Outcome(models.TextChoices):
        OPEN = "open", "Held"
        LOADED = "loaded", "Loaded"
        DISMISSED = "dismissed", "Dismissed"

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="held_rows", verbose_name="file")
    row = models.PositiveIntegerField()
    cells = models.JSONField(help_text="As in the file, or as a clerk has corrected them.")
    causes = models.JSONField(help_text="The column, value, cause and remedy of each fault.")
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.OPEN, db_index=True)
    settled_by = models.CharField(max_length=200, blank=True)
    settled_at = models.DateTimeField(null=True, blank=True)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="row_held_once", fields=["upload", "row"])]

    def __str__(self) -> str:
        return f"Row {self.row} of {self.upload}"


class Layout(models.Model):
    """How files of one kind with these headings are read."""

    kind = models.CharField(max_length=30)
    signature = models.CharField(max_length=64)
    headings = models.JSONField()
    options = VersionedJSONField()
    by = models.CharField(max_length=200)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "remembered layout"
        constraints = [models.UniqueConstraint(name="one_layout_a_header", fields=["kind", "signature"])]

    def __str__(self) -> str:
        return f"{self.kind}: {', '.join(self.headings)}"


kept_path = stored_path  # released name
