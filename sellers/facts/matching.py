"""Finds rows among those on file by their key."""

from collections.abc import Sequence

import polars as pl

AT_ONCE = 250_000  # one join of millions of rows on several columns takes about a gigabyte


def places(rows: pl.DataFrame, stored: pl.DataFrame, key: Sequence[str]) -> pl.Series:
    """For each row, the position in `stored` of the one with its key; null where there is none."""
    positions = pl.repeat(None, rows.height, dtype=pl.get_index_type(), eager=True)
    if stored.is_empty():
        return positions
    shares = stored.height // AT_ONCE + 1
    mine, theirs = rows.select(key).with_row_index("mine"), stored.select(key).with_row_index("theirs")
    its_share = (pl.col(key[0]).hash() % shares).cast(pl.UInt16)
    my_share, their_share = (each.lazy().select(its_share).collect().to_series() for each in (rows, stored))
    for share in range(shares):
        pairs = mine.filter(my_share == share).join(theirs.filter(their_share == share), on=key)
        positions.scatter(pairs["mine"], pairs["theirs"])
    return positions
