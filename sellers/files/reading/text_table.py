"""A file's rows as text, with the faults found in them so far."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import polars as pl

from sellers.db import frames
from sellers.exports import FORMULA_START
from sellers.files.columns import Column, ColumnType, match_key, spellings
from sellers.files.faults import BadCell, Cause, Faults
from sellers.files.options import Options
from sellers.files.reading.grids import GAP
from sellers.files.reading.schema import Header, Schema
from sellers.files.report import Report
from sellers.parsing import dates

SPACE = " \t\n\r\x00\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
BLANK = Cause("The cell is blank", "Fill it in. A blank is never taken as zero.")
UNCALCULATED = "#UNCALCULATED"  # as convert.py writes such a formula, with its cell's address
_ERROR = re.compile(r"#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|N/A|SPILL!|CALC!)")
_ESCAPED = re.compile(f"'(?={FORMULA_START})")
LARGE = 500_000  # rows
_NULLS = ["NULL", "\\N", "null", "None"]
_NEVER = ["9999-12-31", "12/31/9999", "99991231"]  # how a billing system writes an open end


@dataclass(frozen=True)
class Total:
    row: int
    figures: dict[str, str]  # by our name of the column


def cell_at(cells: pl.Expr, at: int) -> pl.Expr:
    text = cells.list.get(at, null_on_oob=True).str.strip_chars(SPACE)
    return pl.when(text != "").then(text)


class TextTable:
    def __init__(self, kind: Schema, header: Header, options: Options, report: Report, today: date) -> None:
        self.kind, self.header, self.options, self.report, self.today = kind, header, options, report, today
        self._packed_text = b""
        self.faults = Faults()
        self.totals: list[Total] = []
        self.units_row: dict[str, str] = {}
        self.titles = [" ".join(filter(None, cells)) for cells in header.above if any(cells)]  # and footnotes
        self.stored: pl.DataFrame | None = None  # the rows on file near these, if the kind has read them
        self.remarks = pl.DataFrame(
            schema={"row": pl.Int64, "line": pl.String}
        )  # lines that match signs.REMARK
        self.marked_cancelled: set[int] = set()  # the rows that cancel by a flag or a status
        self.negatives: set[int] = set()  # and by a negative quantity
        self.spare = pl.DataFrame()  # `row`, and some unused columns, named by their positions
        self.is_partial = False  # these are only some of their file's rows, such as the held ones
        self.rows_are_linked = False  # each row's meaning depends on its neighbours, so none can be held
        self._dates: dict[str, pl.Series] = {}

    @cached_property
    def text(self) -> pl.DataFrame:
        """`row`, and the text of each column that the file has."""
        return frames.unpack(self._packed_text) if self._packed_text else pl.DataFrame()

    def set_text_aside(self) -> None:
        """Packs a large file's text once its values are read. Only a fault or a warning needs it again."""
        if self.text.height > LARGE:
            self._packed_text, self._dates = frames.pack(self.text), {}
            del self.text

    def has(self, name: str) -> bool:
        return name in self.header.places

    def column(self, name: str) -> Column:
        return self.kind.column_for(name)

    def heading(self, name: str) -> str:
        return self.header.headings[self.header.places[name]] if self.has(name) else name

    def holding(self, *holds: ColumnType) -> list[str]:
        return [name for name in self.header.places if self.column(name).holds in holds]

    def unused(self) -> dict[int, str]:
        """The columns that are not used, less those that the clerk has said make no difference."""
        ignored = {match_key(heading) for heading in (*self.options.ignore, *(self.recall("ignore") or ()))}
        return {
            at: heading for at, heading in self.header.unused().items() if match_key(heading) not in ignored
        }

    def unused_cells(self, *places: int, rows: pl.Series | None = None) -> pl.DataFrame:
        """Other columns of the table's rows, by heading. Those not in `spare` are read afresh."""
        wanted = pl.col("row").is_in((self.text["row"] if rows is None else rows).implode())
        if all(str(at) in self.spare.columns for at in places):
            return self.spare.filter(wanted).select(
                pl.col(str(at)).alias(self.header.headings[at]) for at in places
            )
        cells = [cell_at(pl.col("line"), at).alias(self.header.headings[at]) for at in places]
        split = pl.col("line").str.split(GAP)
        return pl.concat(
            block.filter(wanted).select(split).select(cells) for block in self.header.grid.blocks()
        )

    def recall(self, option: str) -> Any:
        """What was said of an earlier file with these headings."""
        return self.header.remembered.get(option)

    def settle(self, option: str, value: Any, label: str, said: str) -> None:
        self.report.settled[option] = value
        self.report.read_as[label] = said

    def fault(self, cause: Cause, name: str, where: pl.Series) -> None:
        """Faults the rows where `where`, which is as long as the table, is true."""
        if where.any():
            value = pl.col(name) if name in self.text.columns else pl.lit("")
            self.faults.add(cause, self.heading(name), self.text.filter(where), value)

    def forget_faults(self, rows: Collection[int]) -> None:
        groups = self.faults.groups
        remaining = {
            cause: faulty.filter(~pl.col("row").is_in(list(rows))) for cause, faulty in groups.items()
        }
        self.faults.groups = {cause: faulty for cause, faulty in remaining.items() if faulty.height}

    def leave_out(self, rows: pl.Series) -> None:
        """Takes rows out of the table. A total of the file counts them, so it can no longer be checked."""
        stays = ~self.text["row"].is_in(rows.implode())
        if "cancels" in vars(self):
            self.cancels = self.cancels.filter(stays)
        self.text = self.text.filter(stays)
        self.forget_faults(rows.to_list())
        if self.totals:
            self.report.warnings.append("The file's total was not checked, since rows were left out.")
            self.totals = []

    def need(self, name: str) -> None:
        """Faults blanks. A row that cancels needs only its key."""
        blank = self.text[name].is_null()
        self.fault(BLANK, name, blank if self.column(name).key else blank & ~self.cancels)

    @cached_property
    def cancels(self) -> pl.Series:
        if not self.has("action"):
            return pl.repeat(False, self.text.height, eager=True)
        return self.words("action").eq_missing("cancel")

    def frame(self, **columns: pl.Series) -> pl.DataFrame:
        return self.text.select("row").with_columns(cancel=self.cancels, **columns)

    def convert(
        self,
        name: str,
        texts: pl.Series,
        read: Callable[[str], Any],
        dtype: pl.DataType,
        keep: pl.Series | None = None,
    ) -> pl.Series:
        """Reads each distinct text once. Texts in `keep` stand as they are."""
        distinct = texts.drop_nulls().unique()
        if keep is not None:
            distinct = distinct.filter(~distinct.is_in(keep.implode()))
        converted, bad = [], dict[Cause, list[str]]()
        for text in distinct:
            try:
                _refuse_uncalculated(text)
                converted.append(read(text))
            except BadCell as error:
                converted.append(None)
                bad.setdefault(error.cause, []).append(text)
        for cause in sorted(bad, key=lambda cause: cause.message):
            self.fault(cause, name, texts.is_in(bad[cause]))
        values = pl.Series(converted, dtype=dtype)
        if keep is not None:
            return texts.replace(distinct, values)
        if distinct.is_empty():
            return pl.repeat(None, len(texts), dtype=dtype, eager=True)
        return pl.concat(
            texts.slice(at, LARGE).replace_strict(distinct, values, default=None, return_dtype=dtype)
            for at in range(0, len(texts), LARGE)
        )

    def texts(self, name: str) -> pl.Series:
        texts, longest = self._given(name), self.column(name).longest
        odd = texts.str.contains(r"^['=#]|[^ -~]")
        if odd.any():
            tidied = self.convert(name, texts.set(~odd.fill_null(False), None), self._tidy, pl.String())
            texts = tidied.zip_with(odd.fill_null(False), texts)
        cause = Cause(f"The text is longer than {longest} characters", "Shorten it.")
        self.fault(cause, name, texts.str.len_chars() > longest)
        return texts

    def words(self, name: str) -> pl.Series:
        return self.convert(name, self._given(name), word_reader(self.column(name)), pl.String())

    def blank_out(self, name: str, marks: Collection[str]) -> None:
        """Treats the publisher's marks for a missing value as blanks."""
        cell = pl.col(name)
        self.text = self.text.with_columns(pl.when(~cell.str.to_lowercase().is_in(list(marks))).then(cell))

    def distinct_dates(self, name: str) -> pl.Series:
        texts = self.text[name]
        distinct = texts.unique(maintain_order=True).drop_nulls()
        if distinct.str.contains(":", literal=True).any():
            texts = texts.str.replace(dates.TIME, "")
            distinct = texts.unique(maintain_order=True).drop_nulls()
        self._dates[name] = texts.replace([*_NULLS, *_NEVER], None) if self._optional(name) else texts
        return distinct

    def _optional(self, name: str) -> bool:
        return not (self.column(name).required or self.column(name).key)

    def _given(self, name: str) -> pl.Series:
        if not self._optional(name):
            self.need(name)
        elif self.text[name].is_in(_NULLS).any():  # how a database writes a blank
            self.text = self.text.with_columns(pl.col(name).replace(_NULLS, None))
        return self.text[name]

    def _tidy(self, text: str) -> str:
        if _ERROR.fullmatch(text):
            raise BadCell("The cell holds a spreadsheet's error", "Correct its formula, or type the text.")
        if wrapped := re.fullmatch(r'="([^"]+)"', text):  # how some exports keep Excel off leading zeros
            text = wrapped[1]
        elif self.header.grid.separator and _ESCAPED.match(text):
            text = text[1:]
        text = re.sub(r" *[\t\r\n]+ *", " ", unicodedata.normalize("NFC", text))
        if re.search(r"[\x00-\x1f\x7f-\x9f\ufffd]", text):
            raise BadCell("The text has a damaged or unprintable character", "Type it again.")
        return text


def _refuse_uncalculated(text: str) -> None:
    if text.startswith(UNCALCULATED):
        raise BadCell(
            "The cell's formula was never calculated",
            "Open the workbook in Excel, let it calculate and save it, or paste the cells as values.",
        )


def word_reader(column: Column) -> Callable[[str], str]:
    known = spellings(column.words)

    def read(text: str) -> str:
        for form in (text, re.sub(r"\s*\(.*\)$", "", text)):
            if match_key(form) in known:
                return known[match_key(form)]
        raise BadCell(f"This is not a known {column.name}", f"Use one of: {', '.join(column.words)}.")

    return read
