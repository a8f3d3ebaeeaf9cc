"""The units of a file of rates, in which each row's rate has its own."""

import re

import polars as pl

from sellers.files.cells import row_units
from sellers.files.faults import BadCell, shown
from sellers.files.table import Shifts, Table
from sellers.parsing import units
from sellers.terms import CONVERSION_FACTOR, RATES

_PERCENT = re.compile(r"(?i)%|per ?cent|pct")


def shifts(table: Table, rates: pl.Series) -> Shifts:
    """How far to move each value's decimal point. A value whose unit does not fit its rate is a fault."""
    own = row_units.of_each_row(table, "value", units.DOLLARS_PER_DTH)
    heading = f"{table.heading('value')} {table.units_row.get('value', '')}"
    rows = pl.DataFrame({"rate": rates, "unit": own, "value": table.text["value"]})
    moves: dict[int, list[int]] = {}
    for at, (rate, unit, value) in enumerate(rows.rows()):
        if rate is None or value is None:
            continue
        try:
            moves.setdefault(_shift(rate, unit, value, heading, table.titles), []).append(at)
        except BadCell as error:
            table.faults.add_one(
                error.cause, table.heading("value"), table.text["row"][at], f"{value} {unit or ''}".strip()
            )
    if any(moves):
        table.report.note("Values in other units were turned into their rates' own, exactly.")
    return [(shift, pl.int_range(rows.height, eager=True).is_in(places)) for shift, places in moves.items()]


def _shift(rate: str, own: str | None, value: str, heading: str, titles: list[str]) -> int:
    kind = RATES[rate]
    remedy = f"Give {rate} in its own unit: {kind.unit}."
    if rate == CONVERSION_FACTOR:
        return _of_a_ratio(own or "", remedy)
    if (target := units.unit_named(kind.unit)) is None:
        if own and _PERCENT.search(own) and "%" not in value:
            # Excel keeps 4% as 0.04, so under a unit of % a small figure could be either.
            if kind.unit != "fraction" or re.match(r"0*[.,]\d*[1-9]", value):
                raise BadCell(
                    "The unit is %, and the figure may be a percentage or not",
                    f"{remedy} Or write it with its % sign.",
                )
            return -2
        return 0
    named = row_units.named_in(own or "", target) or row_units.named_in(heading, target)
    if own and not row_units.named_in(own, target) and units.unit_named(own) != units.DOLLARS:
        raise BadCell(f"'{shown(own)}' is not a unit of this rate", remedy)
    # A title speaks for the file's prices of gas, and not for a fee per Ccf among them.
    in_titles = {unit for title in titles for unit in row_units.named_in(title, target, prose=True)}
    named = named or [unit for unit in in_titles if unit.measure in (target.measure, units.Measure.MONEY)]
    if not named:
        return 0
    if len(named) > 1 or (shift := named[0].shift_to(target)) is None:
        said = " and ".join(sorted(unit.label for unit in named))
        raise BadCell(f"The value is in {said}, which cannot be turned exactly into {target.label}", remedy)
    return shift


def _of_a_ratio(text: str, remedy: str) -> int:
    """Such as Btu per cubic foot, for therms per Ccf."""
    sides = [units.unit_named(side) for side in re.split(r"(?i)/| per ", text)]
    if len(sides) != 2 or not (sides[0] and sides[1]):
        return 0
    energy, volume = sides[0].shift_to(units.THERMS), sides[1].shift_to(units.CCF)
    if energy is None or volume is None:
        raise BadCell(
            f"The value is in {shown(text)}, which cannot be turned exactly into therms per Ccf", remedy
        )
    return energy - volume
