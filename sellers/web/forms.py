"""What forms and addresses share."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

from django import forms
from django.urls import register_converter
from django.utils import timezone

from sellers.db.fields import reading
from sellers.month import Month
from sellers.parsing import typed
from sellers.parsing.dates import FIRST_YEAR, LAST_YEAR
from sellers.refusal import Refusal
from sellers.web.wording import without_flags


class MonthConverter:
    regex = r"[0-9]{4}-[0-9]{2}"

    def to_python(self, value: str) -> Month:
        return Month.parse(value)

    def to_url(self, value: Month | str) -> str:
        return str(value)


register_converter(MonthConverter, "month")


def in_range(day: date) -> None:
    """Checks that a typed date keeps to the years that files do."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise forms.ValidationError(f"{day} is not between {FIRST_YEAR} and {LAST_YEAR}. Check the year.")


class DayField(forms.DateField):  # noqa: TID251
    """Takes a date as a file may have it. `pickers.js` adds the calendar."""

    default_validators = [in_range]

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"placeholder": "YYYY-MM-DD", "size": 14, "autocomplete": "off", "data-picker": "day"}

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, str):
            return super().to_python(value)
        if value.count("-") == 2:
            with suppress(ValueError):
                return date.fromisoformat(value)  # whatever its year, which `in_range` then names
        with reading(value):
            return typed.day(value, timezone.localdate()) if value.strip() else None


class ReasonForm(forms.Form):
    reason = forms.CharField(
        max_length=2000, widget=forms.Textarea({"rows": 3}), help_text="It is kept with the record."
    )


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Shows a refusal's causes above the form, which keeps what was typed."""
    try:
        yield
    except Refusal as refusal:
        for problem in refusal.problems:
            form.add_error(None, without_flags(problem))
