"""Rows that were set aside so that the rest of their file could load."""

from django.db.models import QuerySet

from sellers.models import HeldRow


def open_rows() -> QuerySet[HeldRow]:
    """The held rows that nobody has dealt with yet."""
    return HeldRow.objects.filter(outcome=HeldRow.Outcome.OPEN)
