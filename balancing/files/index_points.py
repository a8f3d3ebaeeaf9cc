"""The price points that count for the cash-out."""

from dataclasses import replace

import polars as pl

from balancing.files import skipped_prices
from balancing.files.prices import Prices
from balancing.models import IndexPoint
from sellers.files.columns import match_key
from sellers.files.kinds.base import ACTION, FollowUp
from sellers.files.kinds.resources import SmallKind
from sellers.files.table import Table


class IndexPoints(SmallKind):
    name, label, model = "index-points", "Index points", IndexPoint
    about = "The price points that count for the cash-out."
    example = {"point": "Made-up Hub"}
    columns = (replace(Prices().column["point"], required=True, key=True), ACTION)

    def follow_up(self) -> FollowUp | None:
        return skipped_prices.follow_up()

    def read(self, table: Table, name: str) -> pl.Series:
        known = {match_key(point): point for point in IndexPoint.objects.values_list("point", flat=True)}
        return table.convert(
            name, table.texts(name), lambda text: known.get(match_key(text), text), pl.String()
        )
