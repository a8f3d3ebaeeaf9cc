"""Finds each row's own unit: in its cell, as in '120 therms', or in a column of units."""

import re

import polars as pl

from sellers.files.faults import Cause, about_column, shown
from sellers.files.reading import signs
from sellers.files.reading.text_table import TextTable
from sellers.parsing import units
from sellers.parsing.units import DOLLARS, GAS_MEASURES, Measure, Unit

MOST_SPELLINGS = 200  # a column with more different cells than this is no list of units
_UNIT_HEADING = re.compile(r"\b(units?|uom|u ?/ ?m|measure(ment)?|currency)\b|[a-z](units?|uom)$")
_OTHER_HEADING = re.compile(
    r"\b(no|num|number|id|apt|apartment|suite|business|dwelling|housing|org|count|name|demand|charge)\b"
    r"|#|unit (price|cost)|per unit|of units"
)
_QUANTITY_WORDS = {"volume", "vol", "quantity", "qty", "size", "usage"}
_WITH_UNIT = re.compile(r"(?P<figure>[-+($ ]*[\d.,][\d.,' ]*?[-)]?) ?(?P<unit>(?![eE][-+\d])[/¢°A-Za-z$].*)")


def of_each_row(table: TextTable, name: str, like: Unit) -> pl.Series:
    """The text that gives each row's own unit, in its cell or a column of units; null where there is none."""
    texts = pl.repeat(None, table.text.height, dtype=pl.String, eager=True)
    headed = [at for at, heading in table.unused().items() if _speaks_of_units(heading)]
    for own in (take_suffixes(table, name, like), *(table.unused_cells(*headed) if headed else ())):
        texts = texts if own is None else texts.fill_null(own)
    return texts


def _speaks_of_units(heading: str) -> bool:
    words = " ".join(re.split(r"[^a-z#/]+", heading.lower())).strip()
    return bool(_UNIT_HEADING.search(words)) and not _OTHER_HEADING.search(words)


def named_in(text: str, like: Unit, *, prose: bool = False) -> list[Unit]:
    """The units in a text that could be the figure's. A dollar sign alone settles nothing."""
    named = [
        unit for unit in units.units_in(text, prose=prose) if unit.measure in like.kin and unit != DOLLARS
    ]
    if not named and not prose and like.measure in (Measure.ENERGY_PRICE, Measure.VOLUME_PRICE):
        gas = [unit for unit in units.units_in(text, prose=True) if unit.measure in GAS_MEASURES]
        return [units.price(DOLLARS, unit) for unit in gas]  # "Price (MMBtu)"
    return named


def take_suffixes(table: TextTable, name: str, like: Unit) -> pl.Series | None:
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


def fault_disagreement(
    table: TextTable, name: str, like: Unit, suffixes: pl.Series, cells: pl.Series | None
) -> None:
    if cells is not None:
        cause = Cause("The cell and the column of units disagree", "Correct whichever is wrong.")
        for suffix, cell in pl.DataFrame({"a": suffixes, "b": cells}).drop_nulls().unique().rows():
            if named_in(cell, like) not in ([], named_in(suffix, like)):
                table.fault(cause, name, (suffixes == suffix) & (cells == cell))


def find_unit_column(
    table: TextTable, name: str, like: Unit, whole: Unit | None
) -> tuple[str, pl.Series | None]:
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
