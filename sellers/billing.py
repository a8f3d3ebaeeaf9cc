"""A bill's Ccf from what was given, and rebilling when a conversion factor is corrected."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl
from django.db.models import QuerySet
from django.dispatch import receiver

from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, RATE, Exact, from_units, gas, to_units
from sellers.facts.reading import earlier_values
from sellers.models import Bill, Change, Rate, Replaced
from sellers.models.customers import MOST_CCF
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.rules import parts
from sellers.rules.bills import billing_month
from sellers.rules.energy import ccf_of
from sellers.terms import CONVERSION_FACTOR, ENERGY_UNITS, MIXED_UNITS, TENS

KEY = list(Bill.key)
_REBILL_NOTE = "Converted again at"  # the upgrade's note starts so too
REBILLED = f"{_REBILL_NOTE} the corrected conversion factor"
Factors = Mapping[int, int | None]  # by billing month, as the database holds both; None is a cancel


class FactorInUse(Refusal):
    pass


def parts_of(bills: pl.DataFrame) -> pl.DataFrame:
    """Whole rows of bills as their parts, each in the unit that it was given in."""
    unit = pl.col("given_unit").fill_null("").replace("", "ccf")
    return parts.unpacked(bills.with_columns(given=pl.coalesce("given", "ccf"), unit=unit), KEY)


def factors_on_file() -> dict[int, int | None]:
    return dict(frames.read(Rate.objects.filter(name=CONVERSION_FACTOR), "from_month", "value").rows())


def from_parts(given: pl.DataFrame, factors: Factors) -> pl.DataFrame:
    """The bills that parts add up to. One that needs a factor and has none has no `ccf`."""
    unit, volume, therms = pl.col("unit"), pl.col("volume"), pl.col("therms")
    size = pl.col("given") * pl.when(unit.is_in(TENS)).then(10).otherwise(1)
    energy = unit.is_in(ENERGY_UNITS)
    given = given.with_columns(volume=pl.when(~energy).then(size), therms=pl.when(energy).then(size))
    bills = parts.added_up(given, KEY, "given", "volume", "therms")
    ccf = volume
    if bills["therms"].count():
        factor = billing_month().replace_strict(dict(factors), default=None, return_dtype=pl.Int64)
        converted = ccf_of(gas(therms), Exact.column(factor if factors else pl.lit(None), RATE)).units()
        ccf = pl.when(therms.is_null()).then(volume).otherwise(converted + volume.fill_null(0))
    # Parts in several units leave the bill with their therms, since that is what a new factor would convert.
    several = pl.when(therms.is_null()).then(pl.lit("ccf")).when(volume.is_null()).then(pl.lit("therms"))
    given_unit = unit.fill_null(several.otherwise(pl.lit(MIXED_UNITS)))
    return bills.select(
        *KEY,
        "parts",
        ccf=ccf,
        given=pl.when(unit.is_null()).then(therms).when(unit != "ccf").then("given"),
        given_unit=given_unit.replace("ccf", ""),
    )


@dataclass(frozen=True)
class Rebill:
    """What new factors do to the bills that were given in energy."""

    difference: facts.Difference

    def __bool__(self) -> bool:
        return bool(self.difference)

    def __str__(self) -> str:
        before, after = self.difference.replaced, self.difference.replacing
        keys = before.select(billing_month().unique().sort()).to_series()
        months = ", ".join(str(Month.from_key(key)) for key in keys)
        old, new = (from_units(int(rows["ccf"].cast(pl.Int128).sum()), GAS) for rows in (before, after))
        bills = "1 bill that was" if before.height == 1 else f"{before.height:,} bills that were"
        return (
            f"The new conversion factor rebills {bills} given in therms or Dth (billing month {months}): "
            f"the energy stays as given, and {old:,.0f} Ccf become {new:,.0f}."
        )


def rebill_at(factors: Factors) -> Rebill:
    """What these factors would change, storing nothing. Refuses to cancel one that a bill uses."""
    stored = frames.read(_in_energy(factors), *frames.schema(Bill))
    stored = stored.filter(billing_month().is_in(list(factors)))
    bills = from_parts(parts_of(stored), factors)
    lacking = bills.filter(pl.col("ccf").is_null()).group_by(month=billing_month()).len().sort("month")
    if lacking.height:
        raise FactorInUse(_in_use(Month.from_key(key), count) for key, count in lacking.rows())
    if (bills["ccf"] > MOST_CCF * 10**GAS).any():
        message = f"At this conversion factor a bill given in energy would be over {MOST_CCF:,} Ccf."
        raise FactorInUse(Problem("factor_in_use", message, "Check the factor's decimal point."))
    rows = bills.select(*KEY, "ccf").join(stored.select(*KEY, "row"), on=KEY)
    return Rebill(facts.compare(Bill, rows, stored=stored))


def rebill_for_factor(month: Month, factor: Decimal | None) -> Rebill:
    return rebill_at({month.key: None if factor is None else to_units(factor, RATE)})


def rebill_for(difference: facts.Difference) -> Rebill:
    """The same for a change of rates that has not been recorded."""
    return rebill_at(_factors(difference.cancelled, [difference.replacing, difference.new]))


def is_rebill(change: Change) -> bool:
    return change.note.startswith(_REBILL_NOTE) and not (change.upload_id or change.reverses_id)


def rebills_since(change: int) -> list[Change]:
    later = Change.objects.filter(pk__gt=change, note__startswith=_REBILL_NOTE).order_by("pk")
    return [each for each in later if is_rebill(each)]


def rebill_after(change: Change) -> Change | None:
    """The change that rebilled bills for this change of rates. Writers take turns, so it is the very next."""
    if change.fact != Rate._meta.label_lower:
        return None
    following = Change.objects.filter(pk__gt=change.pk).order_by("pk").first()
    return following if following and is_rebill(following) and following.note == REBILLED else None


@receiver(facts.changed, sender=Rate)
def rebill_energy(change: Change, **signal: Any) -> None:
    """Converts bills in therms or Dth again when their conversion factor changes.

    Every road to a rate passes here, inside its transaction.
    """
    before = earlier_values(Rate, Replaced.objects.filter(replaced_by=change))
    after = frames.read(Rate.objects.filter(change=change), "name", "from_month", "value")
    if factors := _factors(before, [after]):
        facts.record(rebill_at(factors).difference, by=change.by, note=REBILLED)


def _factors(gone: pl.DataFrame, given: Iterable[pl.DataFrame]) -> Factors:
    factors: dict[int, int | None] = dict.fromkeys(gone.filter(name=CONVERSION_FACTOR)["from_month"])
    for rates in given:
        if rates.height:
            factors.update(rates.filter(name=CONVERSION_FACTOR).select("from_month", "value").rows())
    return factors


def _in_energy(factors: Factors) -> QuerySet[Bill]:
    if not factors:
        return Bill.objects.none()
    first, last = Month.from_key(min(factors)), Month.from_key(max(factors))
    return Bill.objects.filter(
        given_unit__in=[*ENERGY_UNITS, MIXED_UNITS], end__gt=first.start, end__lte=last.end
    )


def _in_use(month: Month, count: int) -> Problem:
    bills = (
        "1 bill given in therms or Dth uses" if count == 1 else f"{count:,} bills given in therms or Dth use"
    )
    return Problem(
        "factor_in_use",
        f"The conversion factor for {month} cannot be cancelled: {bills} it.",
        "Enter the right factor in its place, which rebills them. Or first reverse the load of those bills.",
        {"month": str(month)},
    )
