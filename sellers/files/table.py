"""Each column of a file as values. A cell that cannot be read is a fault, and null."""

import re
from collections.abc import Callable
from decimal import Context, Decimal
from functools import cached_property

import polars as pl

from sellers.exact import from_units, plain
from sellers.facts import Difference
from sellers.files.cells import conventions, stated_units
from sellers.files.columns import ColumnType, match_key
from sellers.files.faults import BadCell, Cause, shown, unreadable
from sellers.files.reading.text_table import TextTable
from sellers.parsing import dates, numbers

Shifts = list[tuple[int, pl.Series]]  # places to move the decimal point, and the rows to move it in
_UNROUNDED = Context(prec=100)


class Table(TextTable):
    @cached_property
    def consequences(self) -> list[Difference]:
        """What loading the file would change besides its own rows. A kind's `review` adds to it."""
        return []

    def values(self, name: str) -> pl.Series:
        readers: dict[ColumnType, Callable[[str], pl.Series]] = {
            ColumnType.TEXT: self.texts,
            ColumnType.WORD: self.words,
            ColumnType.DAY: self.days,
            ColumnType.MONTH: self.months,
            ColumnType.FIGURE: self.figures,
        }
        return readers[self.column(name).holds](name)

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

    def figures(self, name: str, *, percent: bool = False, shifts: Shifts | None = None) -> pl.Series:
        """Scaled integers, in the column's own unit. `shifts` is for a kind that settles the unit itself."""
        self._given(name)
        self._check_unit(name)
        if shifts is None:
            shifts = self._shifts(name)
        mark, texts = conventions.decimal_mark(self, name), self.text[name]
        moved = [(shift, rows) for shift, rows in shifts if shift and rows.any()]
        if len({shift for shift, _ in moved}) == 1 and all(rows.all() for _, rows in moved):
            values = self._scaled(name, texts, mark, moved[0][0], percent)
            self._check_totals(name, values, mark, moved[0][0])
            return values
        unmoved = texts
        for _, rows in moved:
            unmoved = unmoved.set(rows, None)
        values = self._scaled(name, unmoved, mark, 0, percent)
        for shift, rows in moved:
            values = self._scaled(name, texts.set(~rows, None), mark, shift, percent).zip_with(rows, values)
        if not moved:
            self._check_totals(name, values, mark, 0)
        elif any(name in total.figures for total in self.totals):
            self.report.warnings.append(
                "The file's total cannot be checked, since its rows are in several units."
            )
        return values

    def _shifts(self, name: str) -> Shifts:
        unit = self.column(name).unit
        if unit is None:
            return []
        stated = stated_units.read(self, name, unit)
        return stated_units.shifts(self, name, stated, lambda _: unit, f"Give the figures in {unit.label}.")

    def _scaled(self, name: str, texts: pl.Series, mark: str, shift: int, percent: bool) -> pl.Series:
        column = self.column(name)

        def read(text: str) -> int:
            value = numbers.figure(text, mark, money=column.money, percent=percent)
            return numbers.scaled(value.scaleb(shift, _UNROUNDED), column.places)

        places = column.places + shift
        if not 0 <= places <= 9:
            return self.convert(name, texts, read, pl.Int64())
        decimals = rf"(?:\.[0-9]{{1,{places}}})?" if mark == "point" and places else ""
        usual = texts.str.contains(rf"^-?[0-9]{{1,9}}{decimals}$").fill_null(True)
        values = texts.set(~usual, None).cast(pl.Decimal(18, places)).to_physical().cast(pl.Int64)
        if usual.all():
            return values
        return values.zip_with(usual, self.convert(name, texts.set(usual, None), read, pl.Int64()))

    def bound(self, name: str, values: pl.Series, least: int, most: int, remedy: str = "") -> None:
        scale = 10 ** self.column(name).places
        cause = Cause(
            f"The figure is not from {least:,} to {most:,}", remedy or "Check it against its source."
        )
        self.fault(cause, name, ~values.is_between(least * scale, most * scale) & ~self.cancels)

    @cached_property
    def date_order(self) -> str:
        return conventions.date_order(self)

    def _check_unit(self, name: str) -> None:
        units, below = self.column(name).units, self.units_row.get(name, "")
        if "%" in self.heading(name) + below or (
            units
            and not self.column(name).unit
            and match_key(below)
            and not re.fullmatch(units, match_key(below))
        ):
            heading = shown(f"{self.heading(name)} {below}".strip())
            raise unreadable(
                f"The column '{heading}' is in a unit that is not taken.",
                f"Give {name}: {self.column(name).about}.",
            )

    def _check_totals(self, name: str, values: pl.Series, mark: str, shift: int) -> None:
        """Checks the totals that a file states against its rows.

        A total covers every row above it or, as a subtotal, those since the last total.
        """
        totals = [total for total in self.totals if name in total.figures]
        if not totals:
            return
        if values.null_count() > self.text[name].null_count():
            self.report.warnings.append("The file's total cannot be checked until every figure is readable.")
            return
        places = self.column(name).places + shift
        running = pl.concat([pl.Series([0], dtype=pl.Int128), values.fill_null(0).cast(pl.Int128).cum_sum()])
        counts = self.text["row"].search_sorted(pl.Series([total.row for total in totals]))
        before = 0
        for total, above in zip(totals, running.gather(counts), strict=True):
            text = total.figures[name]
            try:
                stated = numbers.figure(text, mark)
            except BadCell:
                stated = None
            sums = [Decimal(units).scaleb(-places, _UNROUNDED) for units in (above, above - before)]
            # A spreadsheet may show the total to fewer places than it has.
            if stated is None or all(
                2 * abs(stated - column_sum) > from_units(1, -int(stated.as_tuple().exponent))
                for column_sum in sums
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
