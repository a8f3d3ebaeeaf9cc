"""Model fields and form fields for exact figures and for months."""

import calendar
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from sellers.exact import GAS, from_units, plain, to_units
from sellers.month import Month
from sellers.parsing import typed
from sellers.parsing.errors import BadCell

_QUANTITY = re.compile(r"(?<!per )\b(Ccf|Dth|HDD)\b")
Set = TypeVar("Set", contravariant=True)
Get = TypeVar("Get", covariant=True)

if TYPE_CHECKING:
    Field = models.Field
else:

    class Field(models.Field, Generic[Set, Get]):
        """Django's Field takes type arguments only in its stubs."""


@contextmanager
def reading(text: str) -> Iterator[None]:
    """Puts a parser's complaint beside the box."""
    try:
        yield
    except BadCell as error:
        raise ValidationError(typed.complaint(text, error), code="invalid") from None


class FigureFormField(forms.DecimalField):  # noqa: TID251
    """Takes a figure as a file may have it: 1,234, $1.0379, (5) or 4%.

    Unless told, it takes % if it is a fraction (`max_value` 1 or less), and $ unless its label says Ccf,
    Dth or HDD with no $.
    """

    widget = forms.TextInput  # a browser's number box would not let those be typed

    def __init__(
        self,
        *,
        max_value: Decimal | int | None = None,
        min_value: Decimal | int | None = None,
        max_digits: int | None = None,
        decimal_places: int | None = None,
        money: bool | None = None,
        percent: bool | None = None,
        **options: Any,
    ) -> None:
        super().__init__(
            max_value=max_value,
            min_value=min_value,
            max_digits=max_digits,
            decimal_places=decimal_places,
            **options,
        )
        label = str(self.label or "")
        self.money = ("$" in label or not _QUANTITY.search(label)) if money is None else money
        self.percent = (max_value is not None and max_value <= 1) if percent is None else percent

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value

    def to_python(self, value: Any) -> Decimal | None:  # type: ignore[override]
        if value in self.empty_values or not (text := str(value).strip()):
            return None
        with reading(text):
            return typed.figure(text, self.decimal_places, money=self.money, percent=self.percent)


class ScaledField(Field[Set, Get]):
    """A Decimal in Python and an integer in the database: SQLite would keep a DecimalField as a float."""

    _pyi_private_set_type: Decimal | int
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal | int
    empty_strings_allowed = False  # or a figure that a form refused would reach `clean` as ""

    def __init__(self, *args: Any, places: int = GAS, **kwargs: Any) -> None:
        self.places = places
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "places": self.places}

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *context: Any) -> Decimal | None:
        return None if value is None else from_units(int(value), self.places)

    def to_python(self, value: Any) -> Decimal | None:
        if value is None:
            return None
        if isinstance(value, float):
            raise TypeError("gas and money are never binary floats")
        try:
            figure = Decimal(value)
        except InvalidOperation:
            raise ValidationError(f"'{value}' is not a number.") from None
        if not figure.is_finite() or (figure and not -40 < figure.adjusted() < 18 - self.places):
            raise ValidationError(f"'{value}' is out of range.")
        if figure != round(figure, self.places):
            raise ValidationError(f"'{value}' has more than {self.places} decimal places.")
        return figure

    def get_prep_value(self, value: Any) -> int | None:
        figure = self.to_python(value)
        return None if figure is None else to_units(figure, self.places)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        defaults = {"form_class": FigureFormField, "decimal_places": self.places}
        return super().formfield(*args, **{**defaults, **kwargs})


class MonthFormField(forms.Field):
    """Takes a month as a file may have it: 2014-05, 2014-5, 5/2014 or May 2014. It gets a picker."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"placeholder": "YYYY-MM", "size": 12, "autocomplete": "off", "data-picker": "month"}

    def to_python(self, value: Any) -> Month | None:
        if value in self.empty_values or not (text := str(value).strip()):
            return None
        with reading(text):
            return typed.month(text, timezone.localdate())


class MonthField(Field[Set, Get]):
    """A Month in Python and YYYYMM in the database."""

    _pyi_private_set_type: Month
    _pyi_private_get_type: Month
    _pyi_lookup_exact_type: Month
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "IntegerField"

    def from_db_value(self, value: int | None, *context: Any) -> Month | None:
        return None if value is None else Month.from_key(value)

    def to_python(self, value: Any) -> Month | None:
        return None if value is None else _month(value)

    def get_prep_value(self, value: Any) -> int | None:
        if value is None or isinstance(value, int):
            return value
        return _month(value).key

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": MonthFormField, **kwargs})


def _month(value: Any) -> Month:
    try:
        return value if isinstance(value, Month) else Month.parse(str(value))
    except ValueError as error:
        raise ValidationError(str(error)) from None


def add_monthly(model: type[models.Model], columns: list[str], label: str, **options: Any) -> None:
    """Gives a model one gas column for each month, so that a customer's year is one row."""
    for name in columns:
        ScaledField(f"{label}, {calendar.month_abbr[int(name[-2:])]}", **options).contribute_to_class(
            model, name
        )


def within(name: str, field: str, least: Decimal | int, most: Decimal | int) -> models.CheckConstraint:
    """Bounds on a figure. They also keep every product of figures inside 128 bits."""
    return models.CheckConstraint(
        name=name,
        condition=models.Q(**{f"{field}__gte": least, f"{field}__lte": most}),
        violation_error_message=f"{field} must be from {least:,} to {most:,}.",
    )
