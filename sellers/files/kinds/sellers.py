"""Sellers and their elections."""

from dataclasses import replace

import polars as pl

from sellers.files.columns import Column, ColumnType
from sellers.files.kinds.base import ACTION
from sellers.files.kinds.resources import SmallKind
from sellers.files.kinds.shared import FROM_MONTH, METHOD_WORDS, SELLER, seller_codes
from sellers.files.table import Table
from sellers.models import MethodElection, Seller


class Sellers(SmallKind):
    name, label, model = "sellers", "Sellers", Seller
    about = "The third-party Sellers."
    example = {"name": "Made-up Energy", "email": "gas@example.com"}
    cancellable = is_for_gas = False
    attributes = {"seller": "code"}
    columns = (
        replace(SELLER, failing_that="code,id,marketer,esco,supplier", longest=40),
        Column(
            "name",
            ColumnType.TEXT,
            "the Seller's name",
            also="seller name,marketer name,esco name,supplier name,company,company name,legal name",
        ),
        Column(
            "email", ColumnType.TEXT, "where notices go", also="email address,contact email", required=False
        ),
        ACTION,
    )

    def read(self, table: Table, name: str) -> pl.Series:
        return seller_codes(table, new=True) if name == "seller" else table.values(name)


class Methods(SmallKind):
    name, label, model = "methods", "Imbalance methods", MethodElection
    about = "Each Seller's election of rollover or cash-out, from a month on."
    offers_retired_sellers = False
    columns = (
        SELLER,
        FROM_MONTH,
        Column(
            "method",
            ColumnType.WORD,
            "rollover or cashout",
            also="imbalance method,settlement method,balancing method",
            failing_that="election,option,imbalance option",
            words=METHOD_WORDS,
        ),
        ACTION,
    )
