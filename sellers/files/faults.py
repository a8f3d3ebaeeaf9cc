"""What can be wrong with a file: the whole of it, or some of its rows."""

import shlex
from collections.abc import Iterable, Iterator

import polars as pl

from sellers.parsing.errors import BadCell as BadCell
from sellers.parsing.errors import Cause as Cause
from sellers.refusal import Problem, Refusal

SHOWN_CHARACTERS = 80


class BadFile(Refusal):
    pass


def unreadable(message: str, remedy: str, code: str = "file") -> BadFile:
    return BadFile(Problem(code, message, remedy))


def question(option: str, message: str, remedy: str) -> BadFile:
    """The error for a file that can be read in two ways. The named option settles which."""
    return BadFile(Problem("question", message, remedy, {"option": option}))


def about_column(heading: str, message: str, remedy: str) -> BadFile:
    """A question about a column that is not used.

    A column that is not used may change what the rows mean. The clerk can always say that it does not.
    """
    ignore = f"say that the column makes no difference (--ignore {quoted(heading)})"
    return BadFile(
        Problem("question", message, f"{remedy}, or {ignore}.", {"option": "ignore", "column": heading})
    )


def quoted(text: str) -> str:
    """A file's text as one argument of a command."""
    return shlex.quote("".join(letter if letter.isprintable() else " " for letter in text))


def shown(text: str) -> str:
    """A file's text, fit to quote in a message."""
    cut = text if len(text) <= SHOWN_CHARACTERS else text[: SHOWN_CHARACTERS - 1] + "…"
    return "".join(letter if letter.isprintable() else "?" for letter in cut)


def storable(texts: Iterable[str]) -> list[str]:
    return [text.replace("\x00", "\ufffd") for text in texts]  # PostgreSQL keeps no NUL


class Faults:
    """Faulty rows, grouped by cause and column. Each group is a frame of `row` and `value`."""

    def __init__(self) -> None:
        self.groups: dict[tuple[Cause, str], pl.DataFrame] = {}

    def __bool__(self) -> bool:
        return bool(self.groups)

    def add(self, cause: Cause, column: str, rows: pl.DataFrame, value: pl.Expr | str = "value") -> None:
        if rows.is_empty():
            return
        faulty = rows.select(pl.col("row").cast(pl.Int64), value=value)
        faulty = faulty.with_columns(pl.col("value").cast(pl.String).fill_null(""))
        if (cause, column) in self.groups:
            faulty = pl.concat([self.groups[cause, column], faulty])
        self.groups[cause, column] = faulty.unique("row", keep="first").sort("row")

    def add_one(self, cause: Cause, column: str, row: int, value: str) -> None:
        self.add(cause, column, pl.DataFrame({"row": [row], "value": [value]}))

    def rows(self) -> pl.Series:
        row_numbers = [pl.Series("row", [], pl.Int64), *(rows["row"] for rows in self.groups.values())]
        return pl.concat(row_numbers).unique()

    def without(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows that have no fault so far."""
        return frame.filter(~pl.col("row").is_in(self.rows().implode())) if self else frame

    def each(self) -> Iterator[tuple[int, Cause, str, str]]:
        """Row, cause, column and value of every fault, in the file's order."""
        causes = list(self.groups)
        parts = [rows.with_columns(group=number) for number, rows in enumerate(self.groups.values())]
        if parts:
            for row, value, group in pl.concat(parts).sort("row", "group").iter_rows():
                yield row, *causes[group], value
