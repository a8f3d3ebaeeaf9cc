"""Tables that sort, filter, total, page and export, with their state kept in the address."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from enum import Enum, auto
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar

import django_filters
import django_tables2 as tables
from django.core.paginator import EmptyPage
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.html import conditional_escape
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe
from django.utils.timezone import localtime
from django_tables2.rows import BoundRow

from sellers import exports, figures
from sellers.db.fields import MonthFormField
from sellers.exact import GAS
from sellers.models import Seller
from sellers.web.filters import Months, TableFilter
from sellers.web.forms import DayField
from sellers.web.frames import FrameData
from sellers.web.totals import Sums, add_up

NOT_KNOWN = "Not known"
NUMERIC = {"th": {"class": "num"}, "td": {"class": "num"}}
WRAPPED = {"td": {"class": "text"}}  # for a column of names or sentences


class Table(tables.Table):
    """The base of every table. Shown through a Listing, which makes the filters that are declared here."""

    period: ClassVar[Months | None] = None  # gives a year and a range of months
    choices: ClassVar[Mapping[str, str]] = {}  # for a list: a drop-down's label, by field
    search: ClassVar[Callable[[Any, str], Any] | None] = None  # the rows of an account or name
    total_label = "Total"

    def counted(self, rows: Any) -> Any:
        """The rows that enter the totals."""
        return rows


class Total(Enum):
    """What a figure's column has in the total row."""

    SUM = auto()  # a row without the figure has nothing to add
    NONE = auto()  # a rate, a running balance, or a number that is no amount
    IN_ONE_MONTH = auto()  # a daily quantity or a head count, which adds across pools but not across months
    IF_ALL_KNOWN = auto()  # a row without the figure leaves the total unknown


class Figure(tables.Column):
    """A number: aligned and grouped on the page, plain in an export. Put the unit in the heading."""

    def __init__(
        self, verbose_name: str, places: int = GAS, *, total: Total = Total.SUM, **options: Any
    ) -> None:
        super().__init__(verbose_name, attrs=NUMERIC, **options)
        self.places, self.total = places, total

    def render_total(self, sums: Sums, field: str) -> str:
        if self.total is Total.IF_ALL_KNOWN and field in sums.incomplete:
            return NOT_KNOWN
        if self.total is Total.IN_ONE_MONTH and not sums.is_one_month:
            return ""
        total = sums.by_field.get(field)
        return "" if total is None else self.render(total)

    def render(self, value: Any) -> str:
        return figures.number(value, self.places)

    def value(self, value: Any) -> Any:
        return value


class MonthFilter(django_filters.Filter):
    field_class = MonthFormField


class DayFilter(django_filters.Filter):
    field_class = DayField


def seller_filter(field_name: str = "seller") -> django_filters.Filter:
    return django_filters.ModelChoiceFilter(
        field_name, label="Seller", queryset=Seller.objects.all(), to_field_name="code", empty_label="All"
    )


class Listing:
    """One table of a page. With several on a page, give each a `prefix`."""

    def __init__(
        self,
        request: HttpRequest,
        name: str,
        table: type[Table],
        rows: QuerySet[Any, Any] | Sequence[Any] | FrameData,
        filters: type[django_filters.FilterSet] | None = None,
        *,
        prefix: str = "",
        per_page: int = 50,
        complete: Callable[[list[Any]], object] | None = None,
        summed_from: Callable[["Listing"], Any] | None = None,
        **options: Any,
    ) -> None:
        """Filters and sorts the rows.

        `complete` fills in, with one query, what a page of records still lacks.

        Where the rows may be millions, `summed_from` gives a few stored ones with the same sums.
        """
        self.name, self.prefix, self.per_page, self.complete = name, prefix, per_page, complete
        self.request, self.summed_from = request, summed_from
        left_out = options.get("exclude", ())  # a column that is left out takes its filter with it
        self.filters = filters(request.GET, rows, request=request, prefix=prefix or None) if filters else None
        if self.filters:
            for excluded in left_out:
                self.filters.filters.pop(excluded, None)
            rows = self.filters.qs if self.filters.is_valid() else self.filters.queryset.none()
        period = table.period if table.period and table.period.field not in left_out else None
        self.table_filter = TableFilter(request.GET, rows, period, table.choices, table.search, prefix)
        self.rows = rows = self.table_filter.narrowed()
        self.table = table(rows, prefix=f"{prefix}-" if prefix else "", **options)
        tables.RequestConfig(request, paginate=False).configure(self.table)
        if isinstance(rows, QuerySet) and self.table.order_by:
            # Ties keep their first order, or paging could show a row twice.
            data = self.table.data
            data.data = data.data.order_by(*data.data.query.order_by, *rows.query.order_by)

    def pageable(self) -> Any:
        """The filtered and sorted rows, as something that can be sliced."""
        return self.table.data.data

    def paginate(self) -> None:
        """Picks the page's rows without counting them all, as there may be millions."""
        asked = self.request.GET.get(self.table.prefixed_page_field, "")
        number = int(asked) if asked.isascii() and asked.isdigit() and 0 < len(asked) < 8 else 1
        self.number = max(number, 1)
        try:
            shown = tables.LazyPaginator(self.pageable(), self.per_page).page(self.number)
            records, self.has_next = list(shown), shown.has_next()
        except EmptyPage:
            records, self.has_next = [], False
        if self.complete:
            self.complete(records)
        self.page = [BoundRow(record, self.table) for record in records]

    def body(self) -> SafeString:
        """The rows' HTML. Built here because a template takes several times as long over each cell."""
        cells = [(column.name, f"<td {column.attrs['td'].as_html()}>") for column in self.table.columns]
        rows = ("".join(f"{td}{_html(row.get_cell(name))}</td>" for name, td in cells) for row in self.page)
        return mark_safe("".join(f"<tr>{row}</tr>" for row in rows))

    @property
    def summed(self) -> dict[str, Total]:
        """The fields that have a total."""
        return {
            str(each.accessor): each.column.total
            for each in self.table.columns
            if isinstance(each.column, Figure) and each.column.total is not Total.NONE
        }

    @cached_property
    def sums(self) -> Sums:
        """The totals of all the filtered rows, on whatever page."""
        if not (summed := self.summed):
            return Sums({})
        rows = self.summed_from(self) if self.summed_from else self.table.counted(self.rows)
        return add_up(rows, summed, self.table.period if Total.IN_ONE_MONTH in summed.values() else None)

    @cached_property
    def totals(self) -> dict[str, str]:
        """The total row's text by column, or nothing if no column has a total."""
        cells = {
            each.name: each.column.render_total(self.sums, str(each.accessor))
            for each in self.table.columns
            if hasattr(each.column, "render_total")
        }
        if not any(cells.values()):
            return {}
        return {**cells, self.table.columns[0].name: self.table.total_label}

    def footer(self) -> list[tuple[Any, str]]:
        return [(column, self.totals.get(column.name, "")) for column in self.table.columns]

    @property
    def forms(self) -> list[BaseForm]:
        forms = [self.table_filter, *([self.filters.form] if self.filters else [])]
        return [form for form in forms if form.fields]

    @property
    def asked(self) -> dict[str, Any]:
        """The filters that are set, by name."""
        given = (form.cleaned_data for form in self.forms if form.is_valid())
        return {name: value for values in given for name, value in values.items() if value}

    @property
    def is_filtered(self) -> bool:
        return any(form.has_changed() for form in self.forms)

    @property
    def other_parameters(self) -> list[tuple[str, str]]:
        """What filtering this table must leave in the address: its order, and the rest of the page."""
        own = {form.add_prefix(name) for form in self.forms for name in form.fields}
        if period := self.table_filter.period:
            own.add(self.table_filter.add_prefix(period.field))
        own.add(self.table.prefixed_page_field)
        return [(name, values[-1]) for name, values in self.request.GET.lists() if name not in own]

    @property
    def unfiltered_address(self) -> str:
        return f"{self.request.path}?{urlencode(self.other_parameters)}".removesuffix("?")

    def sheet(self) -> exports.Sheet:
        columns = [column for column in self.table.columns if not column.column.exclude_from_export]

        def cells() -> Iterator[list[Any]]:
            data = self.table.data.data
            records = data.iterator(chunk_size=2000) if isinstance(data, QuerySet) else iter(data)
            while block := list(islice(records, 2000)):
                if self.complete:
                    self.complete(block)
                for record in block:
                    row = BoundRow(record, self.table)
                    yield [_cell(row.get_cell_value(column.name)) for column in columns]

        return exports.Sheet(self.name, [str(column.header) for column in columns], cells())


def page(request: HttpRequest, template: str, context: dict[str, Any], status: int = 200) -> HttpResponseBase:
    """Renders the page, or exports one of its listings if the address asks for that."""
    listings = [each for each in context.values() if isinstance(each, Listing)]
    for listing in listings:
        format = request.GET.get(f"{listing.table.prefix}export")
        if format in ("csv", "xlsx"):
            return exports.download(listing.sheet(), listing.name, format)
    for listing in listings:
        listing.paginate()
    return render(request, template, context, status=status)


def _html(value: Any) -> str:
    return f"{localtime(value):%Y-%m-%d %H:%M}" if isinstance(value, datetime) else conditional_escape(value)


def _cell(value: Any) -> Any:
    return value if isinstance(value, exports.Cell) and not isinstance(value, bool) else str(value)
