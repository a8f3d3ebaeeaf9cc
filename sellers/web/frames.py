"""A data frame as a table's rows. Only the page that is shown becomes Python objects."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl
from django_tables2.data import TableListData
from django_tables2.utils import OrderBy

EXCERPT_ROWS = 251  # ten pages of 25, and one row to show that there is a next


class Rows:
    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame

    def __len__(self) -> int:
        return self.frame.height

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self.frame.iter_rows(named=True)

    def __getitem__(self, page: slice) -> list[dict[str, Any]]:
        return self.frame[page].to_dicts()


class FrameData(TableListData):
    """A Polars frame as a table's data. Each column that can be sorted must be named as in the frame."""

    def __init__(self, frame: pl.DataFrame) -> None:
        super().__init__(Rows(frame))

    def filter(self, test: pl.Expr) -> "FrameData":
        return FrameData(self.data.frame.filter(test))

    def between(self, column: str, least: int, most: int) -> "FrameData":
        return self.filter(pl.col(column).is_between(least, most))

    def none(self) -> "FrameData":
        return FrameData(self.data.frame.clear())

    def sums(self, columns: Collection[str]) -> dict[str, int]:
        return self.data.frame.select(pl.col(columns).sum()).row(0, named=True)

    def order_by(self, aliases: list[OrderBy]) -> None:
        if aliases:
            names, descending = [each.bare for each in aliases], [each.is_descending for each in aliases]
            self.data: Rows = Rows(self.data.frame.sort(names, descending=descending, maintain_order=True))


@dataclass(frozen=True)
class Excerpt:
    """A frame's first pages and its sums: small enough to cache, however long the frame is."""

    head: pl.DataFrame
    height: int
    sums: dict[str, int]

    @classmethod
    def of(cls, frame: pl.DataFrame) -> "Excerpt":
        sums = frame.select(pl.selectors.integer().sum()).row(0, named=True)
        return cls(frame.head(EXCERPT_ROWS), frame.height, sums)


class ExcerptRows(Rows):
    def __init__(self, excerpt: Excerpt, whole: Callable[[], pl.DataFrame]) -> None:
        self.excerpt, self.whole = excerpt, whole

    @cached_property
    def frame(self) -> pl.DataFrame:  # type: ignore[override]
        return self.excerpt.head if self.excerpt.height <= EXCERPT_ROWS else self.whole()

    def __len__(self) -> int:
        return self.excerpt.height

    def __getitem__(self, page: slice) -> list[dict[str, Any]]:
        return (self.excerpt.head if page.stop <= EXCERPT_ROWS else self.frame)[page].to_dicts()


class ExcerptData(FrameData):
    """Shows the excerpt, and asks for the `whole` frame only to sort, search, export or page beyond it."""

    def __init__(self, excerpt: Excerpt, whole: Callable[[], pl.DataFrame]) -> None:
        self.data, self.excerpt = ExcerptRows(excerpt, whole), excerpt

    def sums(self, columns: Collection[str]) -> dict[str, int]:
        return {name: self.excerpt.sums[name] for name in columns}
