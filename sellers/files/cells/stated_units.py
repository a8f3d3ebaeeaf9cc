"""What a file says about the unit of a column of figures.

The nearer a statement is to a figure, the more it counts: the cell itself, then a column of units, the
heading and a row of units, and last a title or footnote. Statements that disagree stop the file.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from sellers.files.columns import match_key
from sellers.files.faults import BadFile, Cause, about_column, question, shown
from sellers.files.reading import signs
from sellers.files.reading.text_table import BLANK, TextTable
from sellers.parsing import units
from sellers.parsing.units import DOLLARS, GAS_MEASURES, Measure, Unit

MOST_SPELLINGS = 200  # a column with more different cells than this is no list of units
_OPTIONS = (units.CCF, units.MCF, units.DTH)  # written as --unit takes them
_UNIT_HEADING = re.compile(r"\b(units?|uom|u ?/ ?m|measure(ment)?|currency)\b|[a-z](units?|uom)$")
_OTHER_HEADING = re.compile(
    r"\b(no|num|number|id|apt|apartment|suite|business|dwelling|housing|org|count|name|demand|charge)\b"
    r"|#|unit (price|cost)|per unit|of units"
)
_QUANTITY_WORDS = {"volume", "vol", "quantity", "qty", "size", "usage"}
_ABOUT_THE_FIGURES = re.compile(
    r"(?i)usage|\buse\b|consumption|volume|quantit|figures|values|prices|deliver|balance"
)
_ABOUT_THE_BILL = re.compile(r"(?i)charged|billed in|convert|equivalent")
_PERSONAL = re.compile(
    r"(?i)\W*(customer |account |company |seller )?(name|address|customer|company|seller)\b"
)
_LABELLED = re.compile(r"(?i)\W*(usage )?(units?|uom|units? of measure)\s*[:=]?\s+(?P<unit>.+)")
_PLAINLY = re.compile(r"\bin (.+)|[(\[]([^)\]]+)")
_WITH_UNIT = re.compile(r"(?P<figure>[-+($ ]*[\d.,][\d.,' ]*?[-)]?) ?(?P<unit>(?![eE][-+\d])[/¢°A-Za-z$].*)")


@dataclass(frozen=True)
class Stated:
    unit: Unit | None  # None where the file does not say
    rows: pl.Series  # true for the rows that are in it
    where: str  # the heading or title that says so


def read(table: TextTable, name: str, like: Unit, flag: Unit | None = None) -> list[Stated]:
    """The units of a column's rows. `like` is the usual one; `flag` is the clerk's, and must agree."""
    heading = table.heading(name)
    suffixes = _take_suffixes(table, name, like)
    whole, where = _of_the_column(table, name, like)
    source, cells = _unit_column(table, name, like, whole)
    if suffixes is not None:
        _fault_disagreement(table, name, like, suffixes, cells)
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


def of_each_row(table: TextTable, name: str, like: Unit) -> pl.Series:
    """The text that gives each row's own unit, in its cell or a column of units; null where there is none."""
    texts = pl.repeat(None, table.text.height, dtype=pl.String, eager=True)
    headed = [at for at, heading in table.unused().items() if _speaks_of_units(heading)]
    for own in (_take_suffixes(table, name, like), *(table.unused_cells(*headed) if headed else ())):
        texts = texts if own is None else texts.fill_null(own)
    return texts


def _speaks_of_units(heading: str) -> bool:
    words = " ".join(re.split(r"[^a-z#/]+", heading.lower())).strip()
    return bool(_UNIT_HEADING.search(words)) and not _OTHER_HEADING.search(words)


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
    if not table.kind.is_for_gas:  # a report on propane may well speak of gallons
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


def named_in(text: str, like: Unit, *, prose: bool = False) -> list[Unit]:
    """The units in a text that could be the figure's. A dollar sign alone settles nothing."""
    named = [
        unit for unit in units.units_in(text, prose=prose) if unit.measure in like.kin and unit != DOLLARS
    ]
    if not named and not prose and like.measure in (Measure.ENERGY_PRICE, Measure.VOLUME_PRICE):
        gas = [unit for unit in units.units_in(text, prose=True) if unit.measure in GAS_MEASURES]
        return [units.price(DOLLARS, unit) for unit in gas]  # "Price (MMBtu)"
    return named


def _means_nothing(text: str) -> bool:
    return units.unit_named(text) == DOLLARS


def _same(one: Unit, other: Unit) -> bool:
    return one == other or (one.measure is other.measure and one.shift_to(other) == 0)


def _disagreement(heading: str, said: list[Unit], remedy: str) -> BadFile:
    labels = " and in ".join(sorted(unit.label.lower() if unit in _OPTIONS else unit.label for unit in said))
    return question("unit", f"The column '{shown(heading)}' is said to be in {labels}.", remedy)


def _take_suffixes(table: TextTable, name: str, like: Unit) -> pl.Series | None:
    """Takes the units off cells such as "120 therms", and returns them."""
    texts, figures, suffixes = table.text[name], {}, {}
    for text in texts.filter(texts.str.contains("[A-Za-z¢]")).unique():
        parts = _WITH_UNIT.fullmatch(text)
        if parts and units.unit_named(parts["unit"]) and named_in(parts["unit"], like):
            figures[text], suffixes[text] = parts["figure"], parts["unit"]
    if not suffixes:
        return None
    table.text = table.text.with_columns(pl.col(name).replace(figures))
    return texts.replace_strict(suffixes, default=None, return_dtype=pl.String)


def _fault_disagreement(
    table: TextTable, name: str, like: Unit, suffixes: pl.Series, cells: pl.Series | None
) -> None:
    if cells is not None:
        cause = Cause("The cell and the column of units disagree", "Correct whichever is wrong.")
        for suffix, cell in pl.DataFrame({"a": suffixes, "b": cells}).drop_nulls().unique().rows():
            if named_in(cell, like) not in ([], named_in(suffix, like)):
                table.fault(cause, name, (suffixes == suffix) & (cells == cell))


def _unit_column(table: TextTable, name: str, like: Unit, whole: Unit | None) -> tuple[str, pl.Series | None]:
    """The heading and cells of the column that gives each row's unit, if there is one."""
    if table.has("unit") and not _holds_labels(table.text["unit"]):
        return table.heading("unit"), table.text["unit"]
    header, at, fitting = table.header, table.header.places[name], {}
    for place, heading in table.unused().items() if table.kind.may_have_unit_column else ():
        headed = _speaks_of_units(heading)
        sample = header.sample(place)
        if not (headed or (sample and all(_is_unit(cell, like) for cell in sample))):
            continue
        if _is_of_another_figure(table, place, at, like, whole):
            continue
        cells = table.unused_cells(place)[heading]
        distinct = cells.drop_nulls().unique().head(MOST_SPELLINGS)
        if any(named_in(cell, like) for cell in distinct):
            fitting[place] = cells
        elif not (whole or _holds_labels(cells) or all(units.units_in(cell) for cell in distinct)):
            message = (
                f"The column '{shown(heading)}' seems to give a unit, and '{shown(distinct[0])}' is not one."
            )
            raise about_column(heading, message, f"Write it as, say, {like.label}")
    table.report.ignorable += [header.headings[place] for place in fitting]
    if len(fitting) > 1 and at + 1 not in fitting:
        first, second = (header.headings[place] for place in list(fitting)[:2])
        message = f"The columns '{shown(first)}' and '{shown(second)}' could each give the unit."
        raise about_column(second, message, "Remove the one that does not")
    for place in sorted(fitting, key=lambda place: place != at + 1):
        table.report.columns.setdefault("unit", header.headings[place])
        return header.headings[place], fitting[place]
    return "", None


def _is_of_another_figure(table: TextTable, place: int, at: int, like: Unit, whole: Unit | None) -> bool:
    """Whether a column of units goes with some other figure, as "Volume unit" does in a file of prices."""
    header = table.header
    words = set(signs.words_of(header.headings[place]).split()) - set(
        signs.words_of(header.headings[at]).split()
    )
    if like.measure not in GAS_MEASURES and words & _QUANTITY_WORDS:
        return True
    if place - 1 not in header.unused() or not header.holds_figures(place - 1):
        return False
    beside = set(signs.words_of(header.headings[place - 1]).split())
    if like.measure not in GAS_MEASURES and beside & _QUANTITY_WORDS:
        return not any("$" in cell or "/" in cell for cell in header.sample(place))
    return whole is not None or bool(words & beside - {"unit", "units"})


def _is_unit(cell: str, like: Unit) -> bool:
    """Whether a cell plainly names a unit.

    Under a heading that says nothing of units, "DT" or "CF" is more likely some other code.
    """
    return units.unit_named(cell) is not None and len(cell) > 2 and bool(named_in(cell, like))


def _holds_labels(cells: pl.Series) -> bool:
    """Whether a column called Unit is blank or holds apartments, such as 4B."""
    distinct = cells.drop_nulls().unique()
    if not distinct.str.contains(r"\d|^.$|(?i)^(apt|rear|front|upper|lower|basement|bsmt)").all():
        return False
    return not any(
        unit.measure in GAS_MEASURES
        for cell in distinct.head(MOST_SPELLINGS)
        for unit in units.units_in(cell, prose=True)
    )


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
