"""What forms and addresses share."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django import forms
from django.urls import register_converter

from sellers.month import Month
from sellers.parsing.dates import FIRST_YEAR, LAST_YEAR
from sellers.refusal import Refusal


class MonthConverter:
    regex = r"[0-9]{4}-[0-9]{2}"

    def to_python(self, value: str) -> Month:
        return Month.parse(value)

    def to_url(self, value: Month | str) -> str:
        return str(value)


register_converter(MonthConverter, "month")


def in_range(day: date) -> None:
    """Typed dates keep to the years that files do."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise forms.ValidationError(f"{day} is not between {FIRST_YEAR} and {LAST_YEAR}. Check the year.")


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"})
    default_validators = [in_range]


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
            form.add_error(None, str(problem))
