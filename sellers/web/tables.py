"""Tables that sort, filter, page and export, with their state kept in the address."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.timezone import localtime
from django_tables2.rows import BoundRow

from sellers import exports, figures
from sellers.db.fields import MonthFormField
from sellers.exact import GAS
from sellers.models import Seller
from sellers.web.forms import DayField

NUMERIC = {"th": {"class": "num"}, "td": {"class": "num"}}
WRAPPED = {"td": {"class": "text"}}  # for a column of names or sentences


class Table(tables.Table):
    """Shown through a Listing."""


class Figure(tables.Column):
    """A number: aligned and grouped on the page, plain in an export. Put the unit in the heading."""

    def __init__(self, verbose_name: str, places: int = GAS, **options: Any) -> None:
        super().__init__(verbose_name, attrs=NUMERIC, **options)
        self.places = places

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
        rows: QuerySet[Any, Any] | Sequence[Any],
        filters: type[django_filters.FilterSet] | None = None,
        *,
        prefix: str = "",
        per_page: int = 50,
        complete: Callable[[list[Any]], object] | None = None,
        **options: Any,
    ) -> None:
        """`complete` fills in, with one query, what a page of records still lacks."""
        self.name, self.prefix, self.per_page, self.complete = name, prefix, per_page, complete
        self.request = request
        self.totals: dict[str, str] = {}  # a last row: its text by column, over all pages
        self.filters = filters(request.GET, rows, request=request, prefix=prefix or None) if filters else None
        if self.filters:
            for excluded in options.get("exclude", ()):  # a column that is left out takes its filter with it
                self.filters.filters.pop(excluded, None)
            rows = self.filters.qs if self.filters.is_valid() else self.filters.queryset.none()
        self.rows = rows
        self.table = table(rows, prefix=f"{prefix}-" if prefix else "", **options)
        tables.RequestConfig(request, paginate=False).configure(self.table)
        if isinstance(rows, QuerySet) and self.table.order_by:
            # Ties keep their first order, or paging could show a row twice.
            data = self.table.data
            data.data = data.data.order_by(*data.data.query.order_by, *rows.query.order_by)

    def paginate(self) -> None:
        """Without counting the rows, of which there may be millions."""
        asked = self.request.GET.get(self.table.prefixed_page_field, "")
        number = int(asked) if asked.isascii() and asked.isdigit() and 0 < len(asked) < 8 else 1
        self.number = max(number, 1)
        start = (self.number - 1) * self.per_page
        records = list(self.table.data.data[start : start + self.per_page + 1])
        self.has_next, records = len(records) > self.per_page, records[: self.per_page]
        if self.complete:
            self.complete(records)
        self.page = [BoundRow(record, self.table) for record in records]

    def body(self) -> SafeString:
        """The rows' HTML. Built here because a template takes several times as long over each cell."""
        cells = [(column.name, f"<td {column.attrs['td'].as_html()}>") for column in self.table.columns]
        rows = ("".join(f"{td}{_html(row.get_cell(name))}</td>" for name, td in cells) for row in self.page)
        return mark_safe("".join(f"<tr>{row}</tr>" for row in rows))

    def footer(self) -> list[tuple[Any, str]]:
        return [(column, self.totals.get(column.name, "")) for column in self.table.columns]

    @property
    def is_filtered(self) -> bool:
        return bool(self.filters and self.filters.form.has_changed())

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
