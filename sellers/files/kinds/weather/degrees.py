"""Temperatures and degree days as a file gives them, and in our terms: °F, and base 65."""

import re
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from sellers.exact import GAS, gas, plain, r4
from sellers.figures import counted
from sellers.files.cells import stated_units
from sellers.files.faults import BadFile, question, shown, unreadable
from sellers.files.table import Table
from sellers.parsing import units
from sellers.parsing.units import CELSIUS, FAHRENHEIT, KELVIN, Unit
from sellers.rules.degree_days import BASE_FAHRENHEIT

PLACES = GAS + 2  # enough for tenths of °C in °F, exactly
DEGREE = 10**PLACES
CELSIUS_BASES = (Decimal("18.3"), Decimal("18.34"))  # 65 °F, as publishers round it
_NO_READING_MARKS = ("m", "na", "n/a", "nan", "missing", "*", "-", "--", "---")
NO_READING = (*_NO_READING_MARKS, "-9999", "-9999.0", "-999", "-999.0", "-999.9", "-99.9", "999.9", "9999.9")
TENTHS = "tenths-C"
_FLAGS = {"F": FAHRENHEIT, "C": CELSIUS, TENTHS: CELSIUS}
_NOISY = r"^[-+]?\d{1,9}(?:[.,]\d{5,40}|(?:\.\d{1,40})?[eE]-\d\d?)$"
_SUSPECT = r"^(-?\d+(?:\.\d+)?)s$"


def flag(table: Table) -> str | None:
    """The clerk's word for the unit, as F, C or tenths-C."""
    given = table.options.unit
    if not given:
        return None
    named = {name.lower(): name for name in _FLAGS}.get(given.lower())
    named = named or next((name for name, unit in _FLAGS.items() if unit == units.unit_named(given)), None)
    if named is None:
        remedy = "Say which it is in (--unit F, C or tenths-C)."
        raise question("unit", f"'{shown(given)}' is not a unit of temperature.", remedy)
    table.report.settled["unit"] = named
    return named


def tidy(table: Table, name: str) -> None:
    """Takes off what publishers add to a reading: marks for none or a doubtful one, and float noise."""
    table.blank_out(name, NO_READING)
    texts = table.text[name]
    if (suspect := texts.str.contains(_SUSPECT).fill_null(False)).any():
        row = table.text["row"].filter(suspect)[0]
        table.report.warnings.append(
            f"The publisher marks {shown(table.heading(name))} as suspect (s) on "
            f"{counted(int(suspect.sum()), 'day')}, first in row {row}."
        )
    table.text = table.text.with_columns(pl.col(name).str.replace(_SUSPECT, "$1"))
    round_off(table, name)


def round_off(table: Table, name: str) -> None:
    """Rounds degree days to the places that are stored.

    A program's 2.9000000000000057 is 2.9. Unlike gas or money, degree days are rounded anyway.
    """
    texts = table.text[name]
    rounded = {
        text: f"{r4(Decimal(text.replace(',', '.'))):f}".replace(".", "," if "," in text else ".")
        for text in texts.filter(texts.str.contains(_NOISY)).unique()
    }
    table.text = table.text.with_columns(pl.col(name).replace(rounded))


@dataclass(frozen=True)
class Temperatures:
    written: pl.Series  # the figures as they stand, to PLACES
    fahrenheit: pl.Series
    unit: str | None  # as shown to the clerk; None if neither the file nor anyone says


def temperatures(table: Table, name: str) -> Temperatures:
    said = flag(table)
    stated = stated_units.read(table, name, FAHRENHEIT, _FLAGS[said] if said else None)
    if not said and all(each.unit is None for each in stated) and table.recall("unit") in ("C", TENTHS):
        said = table.report.settled["unit"] = table.recall("unit")
    written = table.figures(name, shifts=[]) * 10 ** (PLACES - GAS)
    in_tenths = said == TENTHS or bool(
        re.search(r"(?i)tenths|\b0\.1 ?(°|deg)", " ".join(_about(table, name)))
    )
    degrees = written // 10 if in_tenths else written
    converted, labels = degrees, set()
    for each in stated:
        unit = each.unit or (_FLAGS[said] if said else None)
        if unit in (CELSIUS, KELVIN):
            celsius = degrees - (27315 * DEGREE // 100 if unit == KELVIN else 0)
            converted = (celsius * 9 // 5 + 32 * DEGREE).zip_with(each.rows, converted)
        if unit:
            labels.add(f"tenths of {unit.label}" if in_tenths else unit.label)
    return Temperatures(written, converted, " and ".join(sorted(labels)) or None)


@dataclass(frozen=True)
class Basis:
    """What a file says, or the clerk has said, of its degree days."""

    unit: Unit | None
    base: Decimal | None
    where: str
    vouched_celsius: bool  # by the clerk, which stands for a base of 18.3

    @property
    def is_ours(self) -> bool:
        return self.unit != CELSIUS and self.base in (None, BASE_FAHRENHEIT)

    @property
    def converts(self) -> bool:
        """Whether they are Celsius degree days to our base, and so 5/9 of ours."""
        if self.unit != CELSIUS:
            return False
        return (
            self.vouched_celsius if self.base is None else CELSIUS_BASES[0] <= self.base <= CELSIUS_BASES[1]
        )

    def refusal(self) -> BadFile:
        if self.base is None:
            return question(
                "unit",
                f"These are Celsius degree days, going by '{shown(self.where)}', "
                "and their base is not given.",
                "If it is 18.3 °C, which is 65 °F, say that they are in °C (--unit C). "
                "If not, download them again to base 65 °F.",
            )
        unit = "Celsius" if self.unit == CELSIUS else "Fahrenheit"
        return question(
            "unit",
            f"These degree days are to base {plain(self.base)} {unit}, going by '{shown(self.where)}', "
            "and cannot be turned exactly into base 65 °F.",
            "Download them again to base 65 °F, or load temperatures.",
        )


def basis(table: Table, name: str, said: str = "") -> Basis:
    """The unit and base of the file's degree days.

    A heading counts for more than a title. `said` is whatever the rows themselves say.
    """
    given = flag(table)
    near = " ".join(filter(None, (table.heading(name), table.units_row.get(name), said)))
    if re.search(r"(?i)\bcdds?\b|cldd|cooling|growing", near):
        message = f"The column '{shown(near)}' is not of heating degree days."
        raise question("columns", message, "Choose the column that is (--column hdd=HEADING).")
    texts = [near, *_bases_in_columns(table), *table.titles]
    base, where = next(((base, text) for text in texts if (base := _base(text, text is near))), (None, near))
    if base is not None:
        unit: Unit | None = CELSIUS if base < 35 else FAHRENHEIT
    else:
        unit, where = next(
            ((unit, text) for text in texts if (unit := _unit(text, text is near))), (None, near)
        )
        if unit is None and name == "hdd":
            stated = {each.unit for each in stated_units.read(table, name, FAHRENHEIT)}
            if {CELSIUS, FAHRENHEIT} <= stated:
                raise unreadable("Some degree days are in °C and some in °F.", "Give them all to base 65 °F.")
            unit = CELSIUS if CELSIUS in stated else FAHRENHEIT if FAHRENHEIT in stated else None
    in_celsius = (given or table.recall("unit")) == "C"
    if given and unit and unit != _FLAGS[given] and not any(map(table.has, ("tmax", "tavg", "value"))):
        message = f"'{shown(where)}' says that these degree days are in {unit.label}."
        raise question("unit", message, "Leave the unit out (no --unit).")
    return Basis(unit or (CELSIUS if in_celsius else None), base, where, in_celsius)


def from_celsius(table: Table, hdd: pl.Series) -> pl.Series:
    table.report.read_as["Unit"] = "°C degree days, base 18.3, multiplied by 1.8"
    return hdd.to_frame("hdd").select(r4(gas("hdd") * 9 / 5).units()).to_series()


def _about(table: Table, name: str) -> list[str]:
    """What is said of a column of temperatures. A title may speak of other columns too."""
    titles = [
        title for title in table.titles if not re.search(r"(?i)pre?c|rain|snow|wind|inch|\bmm\b", title)
    ]
    return [table.heading(name), table.units_row.get(name, ""), *titles]


def _bases_in_columns(table: Table) -> list[str]:
    """What a column such as "Base temperature" says, with any base that is not ours first."""
    headed = [
        at for at, heading in table.unused().items() if re.match(r"(?i)\W*(hdd\W*)?base(\b|_|temp)", heading)
    ]
    cells = {
        cell for at in headed for cell in table.unused_cells(at).to_series().drop_nulls().unique().head(20)
    }
    return [f"base {cell}" for cell in sorted(cells, key=lambda cell: (cell.startswith("65"), cell))]


def _base(text: str, is_heading: bool) -> Decimal | None:
    base = units.degree_day_base(text)
    if base is None and is_heading and (bracketed := re.search(r"[(\[] ?(\d\d(?:\.\d+)?)(?!\d)", text)):
        base = Decimal(bracketed[1])
    is_said = is_heading or re.search(r"(?i)\bbase\b", text)  # in a title, "HDD 12/1/2024" gives none
    return base if base and is_said and 10 <= base <= 75 else None


def _unit(text: str, is_heading: bool) -> Unit | None:
    named = {FAHRENHEIT, CELSIUS}.intersection(units.units_in(text, prose=not is_heading))
    if not named and re.search(r"(?i)\bunits?\W+metric\b|\bmetric units\b", text):
        return CELSIUS
    return named.pop() if len(named) == 1 else None
