"""What every kind of file has in common."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import polars as pl

from sellers.access import Role
from sellers.facts import Difference
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import Cause, Faults
from sellers.files.reading.schema import Schema
from sellers.files.report import Report
from sellers.files.table import Table
from sellers.models import Fact, Seller
from sellers.retiring import active_sellers

MOST_CHOICES = 500
NOT_ON_FILE = Cause("There is nothing on file to cancel", "Give the row's key exactly as it was loaded.")
ACTION = Column(
    "action",
    ColumnType.WORD,
    "cancel withdraws the row on file; otherwise leave it blank",
    also="action code,transaction type,record action",
    required=False,
    words={
        "cancel": "cancelled,canceled,cancellation,void,voided,delete,deleted,withdraw,withdrawn,reversal,"
        "reversed,cxl,cancelled bill,canceled bill,cancel bill",
        "add": "new,bill,billed,rebill,rebilled,replace,update,original,insert,load,actual,estimated,"
        "estimate,final,posted,paid,unpaid,issued,active,valid,ok,complete,completed,confirmed,approved,regular,"
        "normal,corrected,original bill",
    },
)


@dataclass(frozen=True)
class FollowUp:
    """Something that a clerk should do next, in the browser or by a command."""

    text: str
    label: str
    address: str
    command: str


class Kind(Schema):
    label: ClassVar[str]
    about: ClassVar[str]
    model: ClassVar[type[Fact]]
    options: ClassVar[Sequence[str]] = ()  # those of Options that only some kinds use
    part_columns: ClassVar[tuple[str, ...]] = ()  # those that name a part which adds up with others
    offers_retired_sellers: ClassVar[bool] = True  # in the template's drop-down
    role: ClassVar[Role] = Role.CLERK
    example: ClassVar[Mapping[str, str]] = {}  # a made-up row for the template, where its own would not do

    def choices(self, column: Column) -> dict[str, str]:
        """The template's drop-down, with meanings: the column's words, or the codes on file."""
        if column.name == "action":
            return {"cancel": ""}
        field = next((each for each in self.model._meta.concrete_fields if each.name == column.name), None)
        if column.holds is ColumnType.WORD:
            meanings = dict(field.flatchoices) if field else {}
            return {word: str(meanings.get(word, "")) for word in column.words}
        named = field.related_model if field else None
        if named is Seller and not self.offers_retired_sellers:
            return dict(active_sellers().values_list("code", "name"))
        if (
            isinstance(named, type)
            and issubclass(named, Fact)
            and named._default_manager.count() <= MOST_CHOICES
        ):
            return {
                getattr(each, named.key[0]): getattr(each, "name", "")
                for each in named._default_manager.all()
            }
        return {}

    def facts(self, table: Table) -> pl.DataFrame:
        """The model's columns, with `row` and `cancel`. What it holds for a faulty row is of no account."""
        raise NotImplementedError

    def net(self, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        """Leaves out rows that the file itself cancels."""
        return rows

    def row_key(self, rows: pl.DataFrame) -> list[str]:
        """The columns that no two of the file's rows may share."""
        return list(self.model.key)

    def combine(self, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        """The model's rows, where several of the file's make one."""
        return rows

    def check(self, rows: pl.DataFrame, stored: pl.DataFrame | None, faults: Faults) -> None:
        """Faults rows that cannot stand beside each other, or beside those on file."""

    def review(self, difference: Difference, table: Table) -> None:
        """Warns of what is allowed but unlikely."""

    def follow_up(self) -> FollowUp | None:
        """What is left to do once a file of this kind is loaded."""
        return None

    def summarise(self, rows: pl.DataFrame, report: Report) -> None:
        """Adds totals of the good rows."""


def warn(report: Report, rows: pl.DataFrame, what: str, detail: pl.Expr) -> None:
    """One warning for all the rows, with the first few spelled out."""
    if rows.height:
        first = rows.sort("row").head(5).select(pl.format("row {}: {}", "row", detail)).to_series()
        more = f"; and {rows.height - len(first):,} more" if rows.height > len(first) else ""
        report.warnings.append(f"{what} ({'; '.join(first)}{more}).")


def fault_keys(table: Table, cause: Cause, rows: pl.DataFrame) -> None:
    """Faults rows, showing the key of each as the file has it."""
    given = [name for name in table.text.columns[1:] if name in table.kind.column]
    names = [name for name in given if table.column(name).key] or table.text.columns[1:2]
    faulty = table.text.join(rows.select("row"), on="row", how="semi")
    said = pl.concat_str(names, separator=", ", ignore_nulls=True)
    table.faults.add(cause, ", ".join(map(table.heading, names)), faulty, said)


def figure_text(name: str, places: int) -> pl.Expr:
    """A column of scaled integers as plain text."""
    size, scale = pl.col(name).abs(), 10**places
    sign = pl.when(pl.col(name) < 0).then(pl.lit("-")).otherwise(pl.lit(""))
    text = pl.format("{}{}.{}", sign, size // scale, (size % scale).cast(pl.String).str.zfill(places))
    return text.str.strip_chars_end("0").str.strip_chars_end(".")


def changed_rows(difference: Difference) -> pl.DataFrame:
    return pl.concat([difference.new, difference.replacing], how="diagonal")
