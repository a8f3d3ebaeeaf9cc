"""The column of a usage file that holds the gas, and its unit."""

import re
from dataclasses import replace

import polars as pl

from sellers.files.cells import stated_units
from sellers.files.columns import LONGEST_HEADING, OTHER_UNIT, Column, match_key, spellings, without_remarks
from sellers.files.faults import question, shown
from sellers.files.table import Table
from sellers.parsing import units
from sellers.parsing.units import Measure, Unit
from sellers.terms import UNITS

UNIT_WORDS = {
    "ccf": "ccfs,hcf,hundred cubic feet",
    "mcf": "mcfs,thousand cubic feet",
    "therms": "therm,thm,thms,th",
    "dth": "dths,dt,dekatherm,dekatherms,decatherm,decatherms,mmbtu",
}
_CODES = {units.CCF: "ccf", units.MCF: "mcf", units.THERMS: "therms", units.DTH: "dth"}
_UNIT = spellings(UNIT_WORDS)
_FILLER = "usage|used|use|consumption|quantity|qty|volume|vol|billed|metered|natural|gas|total|net|in"
_QUANTITY = re.compile(f"(?:{_FILLER})*?({'|'.join(sorted(_UNIT, key=len, reverse=True))})?(?:{_FILLER})*")


class Quantity(Column):
    """A column of gas. Known by its unit. Of several, Ccf is best, since it needs no factor."""

    def rank(self, heading: str) -> int | None:
        text = match_key(heading)
        match = _QUANTITY.fullmatch(text) if len(text) < 40 else None
        if (
            text in ("", "total", "net", "in", "gas", "billed", "dt", "th", "cf", "wh")
            or len(text) > LONGEST_HEADING
        ):
            return None
        if match:
            return 0 if text == "ccf" else 10 + [*UNITS, None].index(_UNIT.get(match[1]))
        bare = without_remarks(heading)
        named = units.units_in(bare)
        if any(unit.measure not in units.GAS_MEASURES for unit in named) or not (named or bare != heading):
            return None
        rest = match_key(units.without_units(bare))
        if not re.fullmatch(f"(?:{_FILLER})*", rest) or not (named or self.rank(bare)):
            return None
        return OTHER_UNIT + any(unit.power is None for unit in named)


def read(table: Table) -> tuple[pl.Series, pl.Series]:
    """Each row's figure and its unit, which is one of UNITS. Other units are turned into Ccf or therms."""
    flag = units.unit_named(table.options.unit or "")
    if table.options.unit and not (flag and flag.measure in units.GAS_MEASURES):
        raise question("unit", f"'{shown(table.options.unit)}' is not a unit.", f"Use {', '.join(UNITS)}.")
    stated = stated_units.read(table, "ccf", units.CCF, flag)
    if any(each.unit is None for each in stated):
        if not (recalled := units.unit_named(table.recall("unit") or "")):
            raise question(
                "unit",
                f"The column '{shown(table.heading('ccf'))}' names no unit.",
                "Say whether it is Ccf, Mcf, therms or Dth (--unit).",
            )
        stated = [replace(each, unit=each.unit or recalled) for each in stated]
    remedy = "Export the usage of gas in Ccf, Mcf, therms or Dth."
    given = table.figures("ccf", shifts=stated_units.shifts(table, "ccf", stated, _as_stored, remedy))
    named = [(each.unit, each.rows) for each in stated if each.unit]
    usual = _CODES[_as_stored(named[0][0])] if len(named) == 1 and named[0][1].all() else None
    codes = pl.repeat(usual, len(given), dtype=pl.String, eager=True)
    for unit, rows in () if usual else named:
        codes = codes.set(rows, _CODES[_as_stored(unit)])
    table.report.read_as["Unit"] = ", ".join(sorted({unit.label for unit, _ in named}))
    if len(named) == 1 and "unit" not in table.report.columns and not table.has("unit"):
        table.report.settled["unit"] = _CODES.get(named[0][0], named[0][0].label)
    return given, codes


def _as_stored(unit: Unit) -> Unit:
    return unit if unit in _CODES else units.THERMS if unit.measure is Measure.ENERGY else units.CCF
