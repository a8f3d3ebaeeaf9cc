"""A file's rows as text, and each column as values. A cell that cannot be read is a fault, and null."""

import re
import unicodedata
from collections.abc import Callable, Collection
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from sellers.exact import from_units, plain
from sellers.exports import FORMULA_START
from sellers.files.cells import conventions, dates, numbers
from sellers.files.columns import Column, Holds, spellings, squeezed
from sellers.files.faults import BadCell, Cause, Faults, shown, unreadable
from sellers.files.options import Options
from sellers.files.reading.body import Total
from sellers.files.reading.header import Header
from sellers.files.report import Report

if TYPE_CHECKING:
    from sellers.files.kinds.base import Kind

BLANK = Cause("The cell is blank", "Fill it in. A blank is never taken as zero.")
_ESCAPED = re.compile(f"'(?={FORMULA_START})")
_NULLS = ["NULL", "\\N", "null", "None"]
_NEVER = ["9999-12-31", "12/31/9999", "99991231"]  # how a billing system writes an open end


class Table:
    def __init__(self, kind: "Kind", header: Header, options: Options, report: Report, today: date) -> None:
        self.kind, self.header, self.options, self.report, self.today = kind, header, options, report, today
        self.text = pl.DataFrame()  # `row`, and the text of each column that the file has
        self.faults = Faults()
        self.totals: list[Total] = []
        self.units_row: dict[str, str] = {}
        self.stored: pl.DataFrame | None = None  # the rows on file near these, if the kind has read them
        self._dates: dict[str, pl.Series] = {}

    def has(self, name: str) -> bool:
        return name in self.header.places

    def column(self, name: str) -> Column:
        return self.kind.column_for(name)

    def heading(self, name: str) -> str:
        return self.header.headings[self.header.places[name]] if self.has(name) else name

    def holding(self, *holds: Holds) -> list[str]:
        return [name for name in self.header.places if self.column(name).holds in holds]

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
        kept = {cause: found.filter(~pl.col("row").is_in(list(rows))) for cause, found in groups.items()}
        self.faults.groups = {cause: found for cause, found in kept.items() if found.height}

    def need(self, name: str) -> None:
        """Faults blanks. A row that cancels needs only its key."""
        blank = self.text[name].is_null()
        self.fault(BLANK, name, blank if self.column(name).key else blank & ~self.cancels)

    @cached_property
    def cancels(self) -> pl.Series:
        if not self.has("action"):
            return pl.repeat(False, self.text.height, eager=True)
        return self.values("action").eq_missing("cancel")

    def frame(self, **columns: pl.Series) -> pl.DataFrame:
        return self.text.select("row").with_columns(cancel=self.cancels, **columns)

    def values(self, name: str) -> pl.Series:
        readers: dict[Holds, Callable[[str], pl.Series]] = {
            Holds.TEXT: self.texts,
            Holds.WORD: self.words,
            Holds.DAY: self.days,
            Holds.MONTH: self.months,
            Holds.FIGURE: self.figures,
        }
        return readers[self.column(name).holds](name)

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
        found, bad = [], dict[Cause, list[str]]()
        for text in distinct:
            try:
                found.append(read(text))
            except BadCell as error:
                found.append(None)
                bad.setdefault(error.cause, []).append(text)
        for cause in sorted(bad, key=lambda cause: cause.message):
            self.fault(cause, name, texts.is_in(bad[cause]))
        values = pl.Series(found, dtype=dtype)
        if keep is not None:
            return texts.replace(distinct, values)
        if distinct.is_empty():
            return pl.repeat(None, len(texts), dtype=dtype, eager=True)
        return texts.replace_strict(distinct, values, default=None, return_dtype=dtype)

    def texts(self, name: str) -> pl.Series:
        texts, longest = self._given(name), self.column(name).longest
        odd = texts.str.contains(r"^['=]|[^ -~]")
        if odd.any():
            tidied = self.convert(name, texts.set(~odd.fill_null(False), None), self._tidy, pl.String())
            texts = tidied.zip_with(odd.fill_null(False), texts)
        cause = Cause(f"The text is longer than {longest} characters", "Shorten it.")
        self.fault(cause, name, texts.str.len_chars() > longest)
        return texts

    def words(self, name: str) -> pl.Series:
        return self.convert(name, self._given(name), word_reader(self.column(name)), pl.String())

    def days(self, name: str) -> pl.Series:
        self._given(name)
        order = self.date_order
        return self.convert(
            name, self._dates[name], lambda text: dates.day(text, order, self.today), pl.Date()
        )

    def months(self, name: str) -> pl.Series:
        self._given(name)
        order = self.date_order

        def read(text: str) -> int:
            return dates.month(text, order, self.today, by_last_day=name == "last_month").key

        return self.convert(name, self._dates[name], read, pl.Int64())

    def figures(self, name: str, *, percent: bool = False) -> pl.Series:
        """Scaled integers."""
        texts, column = self._given(name), self.column(name)
        self._check_unit(name)
        mark = conventions.decimal_mark(self, name)

        def read(text: str) -> int:
            value = numbers.figure(text, mark, money=column.money, percent=percent)
            return numbers.scaled(value, column.places)

        decimals = rf"(?:\.[0-9]{{1,{column.places}}})?" if mark == "point" and column.places else ""
        usual = texts.str.contains(rf"^-?[0-9]{{1,9}}{decimals}$").fill_null(True)
        found = texts.set(~usual, None).cast(pl.Decimal(18, column.places)).to_physical().cast(pl.Int64)
        if not usual.all():
            found = found.zip_with(usual, self.convert(name, texts.set(usual, None), read, pl.Int64()))
        self._check_totals(name, found, mark)
        return found

    def bound(self, name: str, values: pl.Series, least: int, most: int, remedy: str = "") -> None:
        scale = 10 ** self.column(name).places
        cause = Cause(
            f"The figure is not from {least:,} to {most:,}", remedy or "Check it against its source."
        )
        self.fault(cause, name, ~values.is_between(least * scale, most * scale) & ~self.cancels)

    def blank_out(self, name: str, marks: Collection[str]) -> None:
        """Treats the publisher's marks for a missing value as blanks."""
        cell = pl.col(name)
        self.text = self.text.with_columns(pl.when(~cell.str.to_lowercase().is_in(list(marks))).then(cell))

    @cached_property
    def date_order(self) -> str:
        return conventions.date_order(self)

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

    def _check_unit(self, name: str) -> None:
        units, below = self.column(name).units, self.units_row.get(name, "")
        if "%" in self.heading(name) + below or (
            units and squeezed(below) and not re.fullmatch(units, squeezed(below))
        ):
            heading = shown(f"{self.heading(name)} {below}".strip())
            raise unreadable(
                f"The column '{heading}' is in a unit that is not taken.",
                f"Give {name}: {self.column(name).about}.",
            )

    def _tidy(self, text: str) -> str:
        if wrapped := re.fullmatch(r'="([^"]+)"', text):  # how some exports keep Excel off leading zeros
            text = wrapped[1]
        elif self.header.grid.separator and _ESCAPED.match(text):
            text = text[1:]
        text = re.sub(r" *[\t\r\n]+ *", " ", unicodedata.normalize("NFC", text))
        if re.search(r"[\x00-\x1f\x7f-\x9f\ufffd]", text):
            raise BadCell("The text has a damaged or unprintable character", "Type it again.")
        return text

    def _check_totals(self, name: str, values: pl.Series, mark: str) -> None:
        """A total covers every row above it or, as a subtotal, those since the last total."""
        totals = [total for total in self.totals if name in total.figures]
        if not totals:
            return
        if values.null_count() > self.text[name].null_count():
            self.report.warnings.append("The file's total cannot be checked until every figure is readable.")
            return
        places = self.column(name).places
        running = pl.concat([pl.Series([0], dtype=pl.Int128), values.fill_null(0).cast(pl.Int128).cum_sum()])
        counts = self.text["row"].search_sorted(pl.Series([total.row for total in totals]))
        before = 0
        for total, above in zip(totals, running.gather(counts), strict=True):
            text = total.figures[name]
            try:
                stated = numbers.figure(text, mark)
            except BadCell:
                stated = None
            sums = [from_units(units, places) for units in (above, above - before)]
            # A spreadsheet may show the total to fewer places than it has.
            if stated is None or all(
                2 * abs(stated - found) > from_units(1, -int(stated.as_tuple().exponent)) for found in sums
            ):
                raise unreadable(
                    f"Row {total.row} gives a total of '{shown(text)}' for {shown(self.heading(name))}, "
                    f"but the rows add up to {plain(sums[1])}.",
                    "Rows may be missing. Export the file again, or correct the total.",
                    code="total",
                )
            before = above
        self.report.note(
            f"The total of {shown(self.heading(name))} in row {totals[-1].row} agrees with the rows."
        )


def word_reader(column: Column) -> Callable[[str], str]:
    known = spellings(column.words)

    def read(text: str) -> str:
        for form in (text, re.sub(r"\s*\(.*\)$", "", text)):
            if squeezed(form) in known:
                return known[squeezed(form)]
        raise BadCell(f"This is not a known {column.name}", f"Use one of: {', '.join(column.words)}.")

    return read
