"""Files that were loaded, or offered for loading."""

from django.db import models
from django.utils import timezone


class Upload(models.Model):
    kind = models.CharField(max_length=30)
    name = models.CharField(max_length=255)
    checksum = models.CharField("SHA-256", max_length=64, db_index=True)
    by = models.CharField(max_length=200)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
