"""The shape of a document's content. Released documents hold it as JSON, so add to it but never rename."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict, Unpack


class RowLinks(TypedDict, total=False):
    """The id of the record that explains a row, for a page to link."""

    line: int  # a LedgerLine
    imbalance: int
    adcq: int  # a PoolNotice


class Row(RowLinks):
    cells: list[str]
    total: bool
    note: NotRequired[str]  # runs under the whole row


class Section(TypedDict):
    heading: str
    note: str
    columns: list[str]
    text: int  # how many of the first columns are words; the rest are figures
    rows: list[Row]


class PrintedAccount(TypedDict):
    """The account as a statement printed it, for its xlsx and for the next statement to carry on from."""

    as_of: int
    balance: str
    rows: list[tuple[str, str]]


class Letterhead(TypedDict, total=False):
    """What is added to every document as it is issued."""

    utility: str
    address: str
    seller: str
    date: str
    terms: list[tuple[str, str]]


class Content(Letterhead):
    """All that a document prints. Only a statement has the last three, and not one of the first release."""

    title: str
    headline: str
    remark: str
    sections: list[Section]
    due: NotRequired[str]
    remittance: NotRequired[list[tuple[str, str]]]
    account: NotRequired[PrintedAccount]


def section(
    heading: str, columns: Sequence[str], rows: Sequence[Row], note: str = "", text: int = 1
) -> Section:
    """A table with a heading. The first `text` columns are words, and the rest figures."""
    return {"heading": heading, "note": note, "columns": list(columns), "text": text, "rows": list(rows)}


def row(*cells: str, total: bool = False, note: str = "", **explained_by: Unpack[RowLinks]) -> Row:
    """One row of a section."""
    made: Row = {"cells": list(cells), "total": total}
    if note:
        made["note"] = note
    return {**made, **explained_by}


def sentence(typed: str) -> str:
    """A person's words, ended so that more can follow them."""
    typed = typed.strip()
    return typed if typed.endswith((".", "!", "?")) else f"{typed}."
