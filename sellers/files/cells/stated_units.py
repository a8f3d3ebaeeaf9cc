"""What a file says about the unit of a column of figures.

The nearer a statement is to a figure, the more it counts: the cell itself, then a column of units, the
heading and a row of units, and last a title or footnote. Statements that disagree stop the file.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from sellers.files.cells.row_units import fault_disagreement, find_unit_column, named_in, take_suffixes
from sellers.files.columns import match_key
from sellers.files.faults import BadFile, Cause, question, shown
from sellers.files.reading.text_table import BLANK, TextTable
from sellers.parsing import units
from sellers.parsing.units import DOLLARS, GAS_MEASURES, Unit

_OPTIONS = (units.CCF, units.MCF, units.DTH)  # written as --unit takes them
_ABOUT_THE_FIGURES = re.compile(
    r"(?i)usage|\buse\b|consumption|volume|quantit|figures|values|prices|deliver|balance"
)
_ABOUT_THE_BILL = re.compile(r"(?i)charged|billed in|convert|equivalent")
_PERSONAL = re.compile(
    r"(?i)\W*(customer |account |company |seller )?(name|address|customer|company|seller)\b"
)
_LABELLED = re.compile(r"(?i)\W*(usage )?(units?|uom|units? of measure)\s*[:=]?\s+(?P<unit>.+)")
_PLAINLY = re.compile(r"\bin (.+)|[(\[]([^)\]]+)")


@dataclass(frozen=True)
class Stated:
    unit: Unit | None  # None where the file does not say
    rows: pl.Series  # true for the rows that are in it
    where: str  # the heading or title that says so


def read(table: TextTable, name: str, like: Unit, flag: Unit | None = None) -> list[Stated]:
    """The units of a column's rows. `like` is the usual one; `flag` is the clerk's, and must agree."""
    heading = table.heading(name)
    suffixes = take_suffixes(table, name, like)
    whole, where = _of_the_column(table, name, like)
    source, cells = find_unit_column(table, name, like, whole)
    if suffixes is not None:
        fault_disagreement(table, name, like, suffixes, cells)
        source, cells = heading, suffixes if cells is None else suffixes.fill_null(cells)
    if whole is None and (cells is None or cells.has_nulls()):
        whole, where = _of_the_titles(table, like, flag)
    if whole and flag and not _same(whole, flag):
        raise _disagreement(
            heading, [flag, whole], f"Leave the unit out (no --unit), or correct '{shown(where)}'."
        )
    if whole and where != heading:
        table.report.units_apart[heading] = whole.label
    if cells is None:
        _refuse_bare_scale(heading, like, whole, flag)
        return [Stated(whole or flag, pl.repeat(True, table.text.height, eager=True), where or heading)]
    return _by_row(table, name, like, cells, source, whole, flag)


def _of_the_column(table: TextTable, name: str, like: Unit) -> tuple[Unit | None, str]:
    """The unit in the heading, in the row of units under it, or labelled as the unit above it."""
    heading, below = table.heading(name), table.units_row.get(name, "")
    said = dict.fromkeys(named_in(heading, like), heading)
    if match_key(below):
        if not named_in(below, like) and not _means_nothing(below):
            raise question(
                "unit", f"The unit '{shown(below)}' is not known.", f"Give the figures in {like.label}."
            )
        said |= dict.fromkeys(named_in(below, like), below)
    for title in table.titles:
        if labelled := _LABELLED.fullmatch(title):
            said |= dict.fromkeys(named_in(labelled["unit"], like), title)
    if not said and like.measure in GAS_MEASURES:
        said = {unit: heading for unit in units.units_in(heading) if unit.measure in units.MONEY_MEASURES}
    if len(said) > 1:
        raise _disagreement(heading, list(said), "Correct whichever is wrong.")
    for unit in said:
        _refuse_contrary_title(table, name, like, unit)
    return next(iter(said.items()), (None, ""))


def _refuse_bare_scale(heading: str, like: Unit, whole: Unit | None, flag: Unit | None) -> None:
    """Refuses a heading that gives a scale with no unit.

    A heading such as "Usage (thousands)" means Mcf if it counts cubic feet, and otherwise far more.
    """
    scale = units.scale_in(heading)
    if (
        scale
        and not units.units_in(heading)
        and (scale, whole or flag) not in ((2, units.CCF), (3, units.MCF))
    ):
        message = f"The column '{shown(heading)}' is in hundreds or thousands, and does not say of what."
        raise question("unit", message, f"Put the unit in its heading, as in (thousand {like.label}).")


def _refuse_contrary_title(table: TextTable, name: str, like: Unit, unit: Unit) -> None:
    """Refuses a file whose title and column disagree on the unit.

    A title that says "in therms" over a column of Ccf, with no other column that it could mean.
    """
    elsewhere = [each for heading in table.header.headings for each in named_in(heading, like)]
    for title in _prose(table):
        named = named_in(title, like, prose=True)
        plainly = any(named_in("".join(part), like, prose=True) for part in _PLAINLY.findall(title))
        plainly = plainly and bool(_ABOUT_THE_FIGURES.search(title)) and not _ABOUT_THE_BILL.search(title)
        if plainly and len(named) == 1 and not any(_same(named[0], each) for each in (unit, *elsewhere)):
            remedy = f"Correct the heading, or the line '{shown(title)}'."
            raise _disagreement(table.heading(name), [unit, named[0]], remedy)


def _of_the_titles(table: TextTable, like: Unit, flag: Unit | None) -> tuple[Unit | None, str]:
    said = {unit: title for title in _prose(table) for unit in named_in(title, like, prose=True)}
    if not table.kind.is_for_gas and like.measure is not units.Measure.TEMPERATURE:
        # A report on propane may well speak of gallons.
        said = {unit: title for unit, title in said.items() if unit.power is not None}
    if len(said) > 1 and flag in said:
        return None, ""
    if len(said) > 1:
        labels = " and ".join(unit.label for unit in said)
        remedy = "Put the right one in the column's heading, in brackets."
        raise question("unit", f"The file's titles and notes speak of {labels}.", remedy)
    return next(iter(said.items()), (None, ""))


def _prose(table: TextTable) -> list[str]:
    return [title for title in table.titles if not _PERSONAL.match(title)]


def _means_nothing(text: str) -> bool:
    return units.unit_named(text) == DOLLARS


def _same(one: Unit, other: Unit) -> bool:
    return one == other or (one.measure is other.measure and one.shift_to(other) == 0)


def _disagreement(heading: str, said: list[Unit], remedy: str) -> BadFile:
    labels = " and in ".join(sorted(unit.label.lower() if unit in _OPTIONS else unit.label for unit in said))
    return question("unit", f"The column '{shown(heading)}' is said to be in {labels}.", remedy)


def _by_row(
    table: TextTable,
    name: str,
    like: Unit,
    cells: pl.Series,
    source: str,
    whole: Unit | None,
    flag: Unit | None,
) -> list[Stated]:
    def fault(message: str, remedy: str, rows: pl.Series) -> None:
        table.faults.add(Cause(message, remedy), source, table.text.select("row", value=cells).filter(rows))

    figured = table.text[name].is_not_null()
    spellings: dict[Unit | None, list[str]] = {}
    silent = cells.is_null()
    for cell in cells.drop_nulls().unique().sort():
        if _means_nothing(cell) and like.measure not in GAS_MEASURES:
            silent |= cells.eq_missing(cell)
        else:
            named = named_in(cell, like)
            spellings.setdefault(named[0] if len(named) == 1 else None, []).append(cell)
    stated = []
    for unit, texts in spellings.items():
        rows = cells.is_in(texts).fill_null(False)
        if unit is None:
            fault("This is not a known unit", f"Write it as, say, {like.label}.", rows & figured)
        elif whole and not _same(unit, whole):
            message = f"The unit is not {whole.label}, as the column's is"
            fault(message, "Correct the unit here, or take it out of the figures' heading.", rows & figured)
        elif flag and not _same(unit, flag):
            fault(
                f"The unit is not {flag.label}, as was said",
                "Leave the unit out (no --unit).",
                rows & figured,
            )
        else:
            stated.append(Stated(unit, rows, source))
    if not (whole or flag) and stated:  # a blank among stated units could be any of them
        fault(BLANK.message, "Fill in the unit.", cells.is_null() & figured & ~table.cancels)
    if (whole or flag or not stated or (silent & cells.is_not_null()).any()) and silent.any():
        stated.append(Stated(whole or flag, silent, table.heading(name)))
    return stated


def shifts(
    table: TextTable, name: str, stated: list[Stated], target: Callable[[Unit], Unit], remedy: str
) -> list[tuple[int, pl.Series]]:
    """How far to move each group's decimal point. A unit with no exact conversion is refused by name."""
    moves = []
    for each in stated:
        if each.unit is None:
            continue
        wanted = target(each.unit)
        if (shift := each.unit.shift_to(wanted)) is not None:
            moves.append((shift, each.rows))
            if shift:
                table.report.note(f"Figures in {each.unit.label} were turned into {wanted.label}, exactly.")
            continue
        cannot = f"{each.unit.label}, which cannot be turned exactly into {wanted.label}"
        if each.rows.all():
            said = "" if each.where == table.heading(name) else f", going by '{shown(each.where)}'"
            raise question("unit", f"The column '{shown(table.heading(name))}' is in {cannot}{said}.", remedy)
        table.fault(
            Cause(f"The figure is in {cannot}", remedy), name, each.rows & table.text[name].is_not_null()
        )
    return moves
