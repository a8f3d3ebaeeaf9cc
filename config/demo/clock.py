"""A clock that can be put back, so that the demo's statements bear their own dates and can be overdue."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, tzinfo
from unittest import mock

from django.utils import timezone


def shifted_to(day: date) -> type:
    """Stands in for `datetime` in `django.utils.timezone`, which asks it only for the time and for types."""
    shift = day - datetime.now(timezone.get_current_timezone()).date()

    class Clock(type):
        def __instancecheck__(cls, value: object) -> bool:
            return isinstance(value, datetime)

        def now(cls, tz: tzinfo) -> datetime:
            return (datetime.now(timezone.get_current_timezone()) + shift).astimezone(tz)

    return Clock("datetime", (), {})


@contextmanager
def as_if_on(day: date) -> Iterator[None]:
    """Sets the clock back to a day, for the block. Never forward: a day still to come is taken as today."""
    with mock.patch.object(timezone, "datetime", shifted_to(min(day, timezone.localdate()))):
        yield
