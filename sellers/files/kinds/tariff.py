"""Tariff revisions and rates."""

import re
from decimal import Decimal
from functools import partial
from typing import Any

import polars as pl

from sellers import billing
from sellers.access import Role
from sellers.exact import RATE, to_units
from sellers.facts import Difference
from sellers.files.columns import Column, ColumnType, match_key, spellings
from sellers.files.faults import BadCell, Cause
from sellers.files.kinds import rate_units
from sellers.files.kinds.base import ACTION, changed_rows, figure_text, warn
from sellers.files.kinds.resources import SmallKind
from sellers.files.kinds.shared import FROM_MONTH, METHOD_WORDS, OPTION_WORDS
from sellers.files.table import Table
from sellers.models import Rate, Revision
from sellers.parsing import units
from sellers.terms import RATES

_OTHER_NAMES = {
    "conversion_factor": "therm factor,btu factor,therm conversion factor,therms per ccf",
    "wacot": "weighted average cost of transportation",
    "fuel_loss": "fuel,fuel losses,fuel retention",
    "wbs_price": "winter bundled sales price",
    "factor_of_adjustment": "foa,adjustment factor",
    "peaking_share": "peak shaving share",
}
_USUAL = {
    "factor_of_adjustment": ("1", "1.2"),
    "fuel_loss": ("0", "0.2"),
}


class Rates(SmallKind):
    name, label, model = "rates", "Rates", Rate
    about = "Monthly and standing rates, one to a row."
    example = {"rate": "fuel_loss", "value": "4%"}
    attributes = {"rate": "name"}
    columns = (
        Column(
            "rate",
            ColumnType.WORD,
            f"one of {', '.join(RATES)}",
            also="rate name,rate code,rate type",
            failing_that="name,item,component,parameter",
            key=True,
            words={name: f"{kind.label},{_OTHER_NAMES.get(name, '')}" for name, kind in RATES.items()},
        ),
        FROM_MONTH,
        Column(
            "value",
            ColumnType.FIGURE,
            "in the rate's own unit; a fraction as 0.04 or 4%",
            also="rate value,amount",
            places=RATE,
            unit=units.DOLLARS_PER_DTH,  # that of most rates; `rate_units` settles each row's
            money=True,
            small=True,
        ),
        ACTION,
    )

    def read(self, table: Table, name: str) -> pl.Series:
        if name != "value":
            return table.values(name)
        fractions = [name for name, kind in RATES.items() if kind.unit == "fraction"]
        cause = Cause("This rate is not a fraction, so it takes no % sign", "Write the figure itself.")
        table.fault(cause, name, table.text[name].str.contains("%") & ~table.words("rate").is_in(fractions))
        return table.figures(name, percent=True, shifts=rate_units.shifts(table, table.words("rate")))

    def choices(self, column: Column) -> dict[str, str]:
        if column.name != "rate":
            return super().choices(column)
        held = {True: "given for each month", False: "holds until its next value"}
        return {name: f"{kind.label} ({kind.unit}); {held[kind.monthly]}" for name, kind in RATES.items()}

    def clean(self, fact: Any) -> None:
        fact.clean()

    def review(self, difference: Difference, table: Table) -> None:
        _tell_of_rebills(difference, table)
        given = changed_rows(difference).select("row", "name", "from_month", "value")
        said = pl.format("{} is {}", "name", figure_text("value", RATE))
        for name, bounds in _USUAL.items():
            least, most = (to_units(Decimal(bound), RATE) for bound in bounds)
            odd = given.filter(pl.col("name") == name, ~pl.col("value").is_between(least, most))
            warn(table.report, odd, f"{RATES[name].label} is usually from {bounds[0]} to {bounds[1]}", said)


def _tell_of_rebills(difference: Difference, table: Table) -> None:
    if rebill := billing.rebill_for(difference):
        table.report.warnings.append(str(rebill))
        table.consequences.append(rebill.difference)


class Revisions(SmallKind):
    name, label, model = "tariff", "Tariff revisions", Revision
    about = "What the tariff offers, from a month on."
    example = {"options": "standard wbs", "methods": "cashout", "standard_name": "Standard"}
    role = Role.SUPERVISOR
    columns = (
        FROM_MONTH,
        Column("name", ColumnType.TEXT, "the revision's name", also="revision,revision name"),
        Column("options", ColumnType.TEXT, "those offered, with spaces between", words=OPTION_WORDS),
        Column("methods", ColumnType.TEXT, "those offered, with spaces between", words=METHOD_WORDS),
        Column("standard_name", ColumnType.TEXT, "Balancing or Standard", required=False, longest=40),
        Column(
            "capacity",
            ColumnType.WORD,
            "released or obtained",
            required=False,
            words={"released": "released to the seller", "obtained": "to be obtained by the seller"},
        ),
        Column(
            "agency_agreement",
            ColumnType.WORD,
            "yes if WBS calls for one",
            required=False,
            words={"yes": "y,true,1,called for", "no": "n,false,0,not called for"},
        ),
        ACTION,
    )

    def read(self, table: Table, name: str) -> pl.Series:
        if name in ("options", "methods"):
            return table.convert(name, table.texts(name), partial(_listed, self.column[name]), pl.String())
        return table.values(name)


def _listed(column: Column, text: str) -> str:
    """Words with spaces or commas between, though a word's own name may have spaces too."""
    known, rest, words = spellings(column.words), re.split(r"[\s,;|/]+", text.strip(" ,;")), []
    while rest:
        size = next((n for n in range(4, 0, -1) if match_key("".join(rest[:n])) in known), None)
        if size is None:
            raise BadCell(f"This is not a list of {column.name}", f"Use any of: {' '.join(column.words)}.")
        words.append(known[match_key("".join(rest[:size]))])
        rest = rest[size:]
    return " ".join(dict.fromkeys(words))
