"""Kinds whose rows may be parts that add up: bills by meter, and deliveries by pipeline and contract."""

from typing import ClassVar

import polars as pl

from sellers.facts.matching import places
from sellers.figures import counted
from sellers.files.columns import Column, ColumnType
from sellers.files.faults import Cause
from sellers.files.kinds import netting
from sellers.files.kinds.base import NOT_ON_FILE, Kind, fault_keys, warn
from sellers.files.table import Table
from sellers.rules import parts
from sellers.rules.parts import WHOLE

_NAME, _CANCEL = pl.col("name"), pl.col("cancel")
_NO_NAME = ["-", "--", "n/a", "na", "none", "unknown"]
_MANGLED = r"(?i)^\d([.,]\d+)?e\+\d+$"


def part_column(name: str, about: str, also: str, failing_that: str = "") -> Column:
    return Column(name, ColumnType.TEXT, about, also, failing_that, required=False, quiet=True)


class Summed(Kind):
    """A kind of file whose rows may be parts of one figure.

    `facts` gives parts (see `sellers.rules.parts`), and `combine` turns them into the model's rows.
    """

    adds_up = True
    part_columns: ClassVar[tuple[str, ...]]

    def on_file(self, keys: pl.DataFrame) -> pl.DataFrame:
        """Whole rows, among which are all that have these keys."""
        raise NotImplementedError

    def parts_of(self, stored: pl.DataFrame) -> pl.DataFrame:
        raise NotImplementedError

    def from_parts(self, given: pl.DataFrame) -> pl.DataFrame:
        """The model's columns. The figure is null where it cannot be worked out."""
        raise NotImplementedError

    def totals(self, stored: pl.DataFrame) -> pl.DataFrame:
        """Each whole as if it had no parts, once for every unit that it is known in."""
        return self.parts_of(stored.with_columns(parts=pl.lit(None, pl.String)))

    def displaced(self, rows: pl.DataFrame) -> pl.Series:
        """The numbers of the rows that could not stand beside the file's others."""
        return rows["row"].clear()

    def checked(self, table: Table, wholes: pl.DataFrame) -> pl.DataFrame:
        """Faults what is wrong only once the parts are added up."""
        return wholes

    def part_names(self, table: Table, name: str) -> pl.Series:
        """A column's names, or null for a row that has none."""
        table.blank_out(name, _NO_NAME)
        names = table.texts(name)
        mangled = names.str.contains(_MANGLED).fill_null(False)
        what = f"Excel has turned the {name} into a number and lost digits, so the row is taken as the whole"
        warn(table.report, table.text.filter(mangled), what, pl.col(name))
        return names.set(mangled, None)

    def take_negatives(self, table: Table, given: pl.Series) -> None:
        """Treats each negative quantity as a cancel."""
        negative = (given < 0).fill_null(False) & ~table.cancels
        if negative.any():
            table.negatives = set(table.text["row"].filter(negative))
            table.cancels |= negative

    def net(self, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        key = list(self.model.key)

        def sizes(keys: pl.DataFrame) -> pl.DataFrame:
            stored = self._stored(table, keys)
            whole = stored.filter(pl.col("parts").is_null())
            parted = stored.drop_nulls("parts")
            return pl.concat(
                [
                    self.totals(whole).with_columns(is_whole=True),
                    pl.concat([self.totals(parted), self.parts_of(parted)]).with_columns(is_whole=False),
                ]
            )

        rows = netting.net(table, rows, key, self.figure_column, sizes, self.displaced)
        return parts.identified(rows) if "name" in rows.columns else rows

    def row_key(self, rows: pl.DataFrame) -> list[str]:
        return [*self.model.key, *(["identity"] if "identity" in rows.columns else [])]

    def combine(self, table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        key = list(self.model.key)
        if "name" not in rows.columns:
            self._warn_of_lost_parts(table, rows)
            wholes = self.from_parts(rows.with_columns(given=pl.when(~_CANCEL).then("given")))
            return self.checked(table, wholes.with_columns(rows["row"], rows["cancel"]))
        stored = self._stored(table, rows)
        if not stored["parts"].count():
            return self._merged(table, rows, stored)
        # A file that is loaded again may have millions of rows that are their wholes' only parts already.
        theirs = stored[places(rows, stored, key)]
        alone = ~rows.select(pl.struct(key).is_duplicated()).to_series() & ~rows["cancel"]
        same = alone & rows.select(parts.is_only_part(pl.lit(theirs["parts"]))).to_series().fill_null(False)
        rest = rows.filter(~same)
        wholes = self._merged(table, rest, stored.join(rest, on=key, how="semi"))
        unchanged = theirs.with_columns(rows["row"], rows["cancel"]).filter(same).select(wholes.columns)
        return pl.concat([wholes, unchanged], how="vertical_relaxed").sort(key)

    def _merged(self, table: Table, rows: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
        key, current = list(self.model.key), self.parts_of(stored)
        self._fault_misfits(table, rows, current)
        rows = table.faults.without(rows)
        current = current.join(rows, on=key, how="semi")
        self._warn_of_lost_parts(table, rows.filter(_NAME == WHOLE))
        self._warn_of_lost_wholes(table, rows, current)
        standing = parts.after(current, rows, key)
        wholes = self.from_parts(standing)
        if shared := standing.height - wholes.height:
            table.report.read_as["Added up"] = (
                f"{counted(shared, 'further part')}, by {' and '.join(self.part_columns)}"
            )
        firsts = rows.select(*key, "row", "cancel")
        if wholes.height != rows.height or rows["cancel"].any():
            firsts = firsts.sort("cancel", "row").unique(key, keep="first", maintain_order=True)
        wholes = firsts.drop("cancel").join(
            wholes.with_columns(cancel=False), on=key, how="left", maintain_order="left"
        )
        # A cancel of the whole is passed on even with a rebill, to be checked against what is on file.
        rebilled = rows.filter(_CANCEL, _NAME == WHOLE).join(standing, on=key, how="semi")
        wholes = pl.concat([wholes, rebilled.select(*key, "row", "cancel")], how="diagonal")
        return self.checked(table, wholes.with_columns(_CANCEL.fill_null(True)))

    def _stored(self, table: Table, keys: pl.DataFrame) -> pl.DataFrame:
        if table.stored is None:
            return self.on_file(keys).join(keys, on=list(self.model.key), how="semi")
        return table.stored.join(keys, on=list(self.model.key), how="semi")

    def _fault_misfits(self, table: Table, rows: pl.DataFrame, current: pl.DataFrame) -> None:
        key, named = list(self.model.key), " or ".join(self.part_columns)
        standing = rows.filter(~_CANCEL)
        if (standing["name"] == WHOLE).any():
            both = (_NAME == WHOLE).any().over(key) & (_NAME != WHOLE).any().over(key)
            cause = Cause(
                f"A row with no {named} is the whole, and others with its key are parts",
                f"Give each its {named}, or remove the row that is their total.",
            )
            fault_keys(table, cause, standing.filter(both))
        cancels = rows.filter(_CANCEL, _NAME != WHOLE)
        if cancels.height:
            cancels = cancels.join(current.filter(_NAME == WHOLE), on=key, how="anti")
            fault_keys(
                table, NOT_ON_FILE, cancels.join(parts.identified(current), on=[*key, "identity"], how="anti")
            )

    def _warn_of_lost_parts(self, table: Table, wholes: pl.DataFrame) -> None:
        if table.stored is None or not table.stored["parts"].count():
            return
        several = table.stored.filter(pl.col("parts").str.contains(parts.SEVERAL, literal=True))
        rows = wholes.filter(~_CANCEL, places(wholes, several, self.model.key).is_not_null())
        what = (
            f"A row with no {' or '.join(self.part_columns)} replaces several parts on file, as their whole"
        )
        self._warn(table, rows, what)

    def _warn_of_lost_wholes(self, table: Table, rows: pl.DataFrame, current: pl.DataFrame) -> None:
        key, wholes = list(self.model.key), current.filter(_NAME == WHOLE)
        if wholes.height:
            named = (
                rows.filter(~_CANCEL, _NAME != WHOLE)
                .group_by(key)
                .agg(pl.col("row").min(), pl.col("given").sum())
            )
            fewer = named.join(wholes, on=key).filter(pl.col("given") < pl.col("given_right"))
            what = f"A larger figure on file names no {self.part_columns[0]}, so this row replaces all of it"
            self._warn(table, fewer.join(rows.filter(_CANCEL), on=key, how="anti"), what)

    def _warn(self, table: Table, rows: pl.DataFrame, what: str) -> None:
        table.report.warnings[:] = [each for each in table.report.warnings if not each.startswith(what)]
        warn(table.report, table.text.join(rows, on="row", how="semi"), what, pl.col(self.figure_column))
