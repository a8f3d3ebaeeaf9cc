"""Who did what, apart from changing a fact."""

from django.db import models
from django.utils import timezone

from sellers.db.frozen import Frozen


class Act(Frozen):
    sealed_later = True

    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    what = models.CharField(max_length=300)
    reason = models.TextField(blank=True)
    on_books = models.BooleanField(
        "changed the books",
        default=False,
        help_text="It wrote to the books, so figures worked out before it are stale.",
    )

    class Meta:
        verbose_name = "audit log entry"
        verbose_name_plural = "audit log entries"

    def __str__(self) -> str:
        return f"{self.by}: {self.what}"
