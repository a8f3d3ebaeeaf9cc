"""The chain of seals over the books. `balancing.seals` makes and checks them."""

import hashlib
import json
from datetime import UTC

from django.db import models
from django.utils import timezone

from sellers.db.frozen import Frozen


class Seal(Frozen):
    """A fingerprint of the records that one act froze, and of the seal before it."""

    number = models.PositiveIntegerField(primary_key=True)
    at = models.DateTimeField("sealed at", default=timezone.now)
    what = models.CharField("sealed after", max_length=300)
    previous = models.CharField("seal before", max_length=64, blank=True)
    columns = models.JSONField(editable=False, help_text="Every table's columns at the time.")
    marks = models.JSONField(
        editable=False, help_text="How far each table is sealed: its last id, or for facts their last change."
    )
    sections = models.JSONField(editable=False, help_text="The rows that it covers, and their SHA-256.")
    digest = models.CharField("seal", max_length=64, unique=True)

    def __str__(self) -> str:
        return f"Seal {self.number}"

    def calculate_digest(self) -> str:
        """The seal's SHA-256. Seals are kept outside the product, so this can never change."""
        at = self.at.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
        parts = [self.number, at, self.what, self.previous, self.columns, self.marks, self.sections]
        return hashlib.sha256(json.dumps(parts, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
