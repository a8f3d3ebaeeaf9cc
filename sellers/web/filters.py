"""The filters that any table can have, whether its rows are a query, a list or a frame."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.timezone import localdate
from django_tables2 import A

from sellers.db.fields import MonthFormField
from sellers.month import Month
from sellers.parsing.dates import FIRST_YEAR, LAST_YEAR
from sellers.web.frames import FrameData

YEAR, FROM, THROUGH, SEARCH = "year", "from", "to", "q"
Span = tuple[Month, Month]


@dataclass(frozen=True)
class Months:
    """Names the field that puts a row in a month. `label` heads the box for the first month."""

    field: str
    label: str = "From"

    def between(self, first: Month, last: Month) -> Q:
        return Q(**{f"{self.field}__gte": first, f"{self.field}__lte": last})

    def of(self, record: Any) -> Month:
        month: Month = A(self.field).resolve(record)
        return month

    def narrow(self, rows: Any, first: Month, last: Month) -> Any:
        if isinstance(rows, QuerySet):
            return rows.filter(self.between(first, last))
        if isinstance(rows, FrameData):
            return rows.between(self.field, first.key, last.key)
        return [record for record in rows if first <= self.of(record) <= last]


class Dates(Months):
    """A range of months over a date field. In a list it may also be a time."""

    def between(self, first: Month, last: Month) -> Q:
        return Q(**{f"{self.field}__gte": first.start, f"{self.field}__lt": last.end})

    def of(self, record: Any) -> Month:
        day: date = A(self.field).resolve(record)
        return Month.of(localdate(day) if isinstance(day, datetime) else day)


class Ends(Months):
    """A range of months over an end date that is not included. A bill is in the month of its last day."""

    def between(self, first: Month, last: Month) -> Q:
        return Q(**{f"{self.field}__gt": first.start, f"{self.field}__lte": last.end})


class AddedUp(Months):
    """The period of rows that are sums over it. The view reads it from a `PeriodForm`, and adds them up."""

    def narrow(self, rows: Any, first: Month, last: Month) -> Any:
        return rows


class PeriodForm(forms.Form):
    """A calendar year, a range of months that may be open at either end, or the part of one in the other."""

    def __init__(self, query: QueryDict, period: Months | None, prefix: str = "") -> None:
        self.prefix, self.period = prefix or None, period
        super().__init__(self._with_range(query))
        if period:
            self.fields[YEAR] = forms.IntegerField(
                required=False,
                min_value=FIRST_YEAR,
                max_value=LAST_YEAR,
                widget=forms.TextInput({"size": 4, "placeholder": "YYYY", "inputmode": "numeric"}),
            )
            self.fields[FROM] = MonthFormField(label=period.label, required=False)
            self.fields[THROUGH] = MonthFormField(label="Through", required=False)

    def _with_range(self, query: QueryDict) -> QueryDict:
        """A link names one month by its field, as in ?close_month=2021-01."""
        query = query.copy()
        if self.period and (month := query.get(self.add_prefix(self.period.field))):
            for name in (FROM, THROUGH):
                query.setdefault(self.add_prefix(name), month)
        return query

    def clean(self) -> None:
        year, first, last = (self.cleaned_data.get(name) for name in (YEAR, FROM, THROUGH))
        if first and last and first > last:
            self.add_error(THROUGH, f"This is before {first}. Swap the two months.")
        elif year and ((first and first.year > year) or (last and last.year < year)):
            self.add_error(YEAR, f"Those months are not in {year}. Clear the year or the months.")

    @property
    def span(self) -> Span | None:
        """The period that was asked for; None if there is none, or it makes no sense."""
        if not self.is_valid():
            return None
        year, first, last = (self.cleaned_data.get(name) for name in (YEAR, FROM, THROUGH))
        if not (year or first or last):
            return None
        start, end = Month(year or FIRST_YEAR, 1), Month(year or LAST_YEAR, 12)
        return max(first or start, start), min(last or end, end)


class TableFilter(PeriodForm):
    """The period, a drop-down for each of `choices`, and a box for `search`. See `Table`."""

    def __init__(
        self,
        query: QueryDict,
        rows: Any,
        period: Months | None,
        choices: Mapping[str, str],
        search: Callable[[Any, str], Any] | None,
        prefix: str = "",
    ) -> None:
        super().__init__(query, period, prefix)
        self.rows, self.search = rows, search
        self.accessors: dict[str, A] = {}
        if search:
            self.fields[SEARCH] = forms.CharField(label="Account or name", required=False)
        for path, label in choices.items():
            name, accessor = path.split("__")[0], A(path)
            values = sorted({str(accessor.resolve(record)) for record in rows})
            if len(values) > 1:  # or else there is nothing to choose between
                self.accessors[name] = accessor
                options = [("", "All"), *((value, value) for value in values)]
                self.fields[name] = forms.ChoiceField(label=label, choices=options, required=False)

    def narrowed(self) -> Any:
        """The rows that pass the filters.

        No rows while a box is wrong: all of them would pass for an answer.
        """
        rows = self.rows
        if not self.is_valid():
            return rows.none() if isinstance(rows, QuerySet | FrameData) else []
        if self.period and (span := self.span):
            rows = self.period.narrow(rows, *span)
        if self.search and (text := self.cleaned_data[SEARCH]):
            rows = self.search(rows, text)
        for name, accessor in self.accessors.items():
            if chosen := self.cleaned_data[name]:
                rows = [record for record in rows if str(accessor.resolve(record)) == chosen]
        return rows
