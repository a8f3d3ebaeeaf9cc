"""A data frame as a table's rows. Only the page that is shown becomes Python objects."""

from collections.abc import Iterator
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

    def order_by(self, aliases: list[OrderBy]) -> None:
        if aliases:
            names, descending = [each.bare for each in aliases], [each.is_descending for each in aliases]
            self.data: Rows = Rows(self.data.frame.sort(names, descending=descending, maintain_order=True))
