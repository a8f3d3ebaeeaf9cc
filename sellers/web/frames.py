"""A data frame as a table's rows. Only the page that is shown becomes Python objects."""

from collections.abc import Collection, Iterator
from typing import Any

import polars as pl
from django_tables2.data import TableListData
from django_tables2.utils import OrderBy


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
    """Each column that can be sorted must be named as in the frame."""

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
