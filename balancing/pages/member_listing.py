"""Tables of the customers in notices, of whom one pool may have a hundred thousand."""

from typing import Any

from django.db.models import QuerySet

from balancing.runs.answers import books_state, once
from sellers.web.tables import Listing


class MemberListing(Listing):
    """Finding a page means sorting whole pools. They are frozen, so each page's ids are cached."""

    def pageable(self) -> Any:
        rows = super().pageable()
        may_depend_on_names = self.table.order_by or "q" in self.asked  # which can be edited
        return rows if may_depend_on_names or rows.query.is_empty() else _CachedPages(rows)


class _CachedPages:
    def __init__(self, rows: QuerySet[Any]) -> None:
        self.rows = rows

    def __getitem__(self, page: slice) -> QuerySet[Any]:
        ids = self.rows.values_list("id", flat=True)[page]
        return self.rows.filter(id__in=once((str(ids.query), books_state()), lambda: list(ids)))
