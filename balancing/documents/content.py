"""The shape of a document's content. Released documents hold it as JSON, so add to it but never rename."""

from collections.abc import Sequence
from typing import Any

Content = dict[str, Any]


def section(
    heading: str, columns: Sequence[str], rows: Sequence[Content], note: str = "", text: int = 1
) -> Content:
    """The first `text` columns are words, and the rest figures."""
    return {"heading": heading, "note": note, "columns": list(columns), "text": text, "rows": list(rows)}


def row(*cells: str, total: bool = False, note: str = "", **explained_by: int) -> Content:
    """`explained_by` is the id of a `line` of the ledger, an `imbalance` or an `adcq`, for a page to link.

    A `note` runs under the whole row.
    """
    return {"cells": list(cells), "total": total, **({"note": note} if note else {}), **explained_by}


def sentence(typed: str) -> str:
    """A person's words, ended so that more can follow them."""
    typed = typed.strip()
    return typed if typed.endswith((".", "!", "?")) else f"{typed}."
