"""The causes of an imbalance in words: one sentence, and a line for each part."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import polars as pl

from balancing.explain.causes import Causes
from balancing.models import Reckoning
from balancing.rules import ledger
from balancing.rules.causes import FACTOR, MEMBERSHIP, ROUNDING, USE, WEATHER
from sellers.exact import r0, r1
from sellers.figures import counted, dollars, listed, number, price, whole_dth
from sellers.month import Month
from sellers.rules.degree_days import COMMON_YEAR
from sellers.terms import CASHOUT

LABELS = {
    WEATHER: "Weather against normal",
    MEMBERSHIP: "Customers who joined or left",
    USE: "Use against profiles",
    FACTOR: "A changed factor",
    ROUNDING: "Rounding",
}
WORTH_NAMING = Decimal("0.2")  # of the largest cause
FEWEST_HDD = 100  # against a smaller normal, a percentage says little
NOTABLE_RATE = Decimal("1.25")  # times the month before's


@dataclass(frozen=True)
class ImbalanceCause:
    label: str
    about: str
    dth: Decimal
    amount: Decimal | None


class Why:
    def __init__(self, causes: Causes) -> None:
        self.causes, self.pool, self.dth = causes, causes.pool, causes.parts
        self.month, self.reckoning = self.pool.flow_month, self.pool.reckoning
        self.rate = self.reckoning.cashout_rate if self.pool.method == CASHOUT else None
        self.amount = None if self.rate is None else ledger.amount(self.pool.dth, self.rate)

    @property
    def sentence(self) -> str:
        total = self.pool.dth
        by_size = sorted(self.dth, key=lambda name: -abs(self.dth[name]))
        least = abs(self.dth[by_size[0]]) * WORTH_NAMING
        named = [name for name in by_size if self.dth[name] and abs(self.dth[name]) >= least]
        if not total:
            offsetting = f": {self._clauses(named)}" if named else ""
            return f"The pool is in balance{offsetting}."
        towards = [name for name in by_size if self.dth[name] * total > 0]
        main = [towards[0], *(name for name in towards[1:] if name in named)]
        against = [name for name in named if name not in towards]
        others = any(r0(self.dth[name]) for name in by_size if name not in (*main, *against))
        text = (
            f"Customers used {whole_dth(total)} {_more(total)} than was provided{self._outcome()}, "
            f"{'mainly ' if others else ''}because {self._clauses(main)}"
        )
        if against:
            text += f", even though {self._clauses(against)}"
        return f"{text}{self._dear_gas()}."

    @property
    def parts(self) -> list[ImbalanceCause]:
        """The imbalance by cause, in Dth and, where it is cashed out, in dollars.

        Rounding takes the odd cents.
        """
        about = {
            WEATHER: self._about_weather(),
            MEMBERSHIP: self._about_members(),
            USE: self._about_use(),
            FACTOR: self._about_factor(),
            ROUNDING: "The ADCQ is a whole number of Dth a day, and other figures have four decimals.",
        }
        amounts = {}
        if self.rate is not None and self.amount is not None:
            amounts = {name: ledger.amount(dth, self.rate) for name, dth in self.dth.items()}
            amounts[ROUNDING] += self.amount - sum(amounts.values())
        return [
            ImbalanceCause(label, about[name], self.dth[name], amounts.get(name))
            for name, label in LABELS.items()
        ]

    def _outcome(self) -> str:
        if self.pool.method != CASHOUT:
            return ", which is rolled over"
        if not self.amount:
            return ""
        return f", a cash-out {'charge' if self.amount > 0 else 'credit'} of {dollars(abs(self.amount))}"

    def _dear_gas(self) -> str:
        """A remark if the rate rose sharply, since a cash-out may be high for its price alone."""
        earlier = Reckoning.objects.filter(flow_month=self.month - 1, id__lt=self.reckoning.pk)
        before = earlier.order_by("id").values_list("cashout_rate", flat=True).last()
        if self.amount and self.rate and before and self.rate >= before * NOTABLE_RATE > 0:
            return f"; and the rate rose to {price(self.rate)} per Dth, from {price(before)} the month before"
        return ""

    def _clauses(self, names: list[str]) -> str:
        return ", and ".join(map(self._clause, names))

    def _clause(self, name: str) -> str:
        dth = self.dth[name]
        words = {
            WEATHER: self._weather,
            MEMBERSHIP: self._members,
            USE: lambda: f"they used {_more(dth)} than their profiles expect in that weather",
            FACTOR: lambda: f"each Ccf counted for {_more(dth)} gas at the citygate than was planned",
            ROUNDING: lambda: "the ADCQ is rounded to a whole Dth",
        }
        return f"{words[name]()} ({whole_dth(dth)} {_more(dth)})"

    def _degree_days(self) -> tuple[Decimal, Decimal]:
        """Actual and normal, over the days that have weather."""
        hdd, plan = self.causes.hdd, self.causes.plan
        whole = Fraction(plan.normal_hdd[self.month.number]) if plan else Fraction(0)
        normal = whole * len(hdd) / Month(COMMON_YEAR, self.month.number).days
        return sum(hdd.values(), Decimal(0)), r1(normal)

    def _weather(self) -> str:
        (actual, normal), dth = self._degree_days(), self.dth[WEATHER]
        colder = "colder" if dth > 0 else "warmer"
        if len(self.causes.hdd) < self.month.days or (actual - normal) * dth <= 0:
            return f"the days billed were {colder} than normal"
        percent = r0(abs(actual - normal) / normal * 100) if normal >= FEWEST_HDD else 0
        return f"{self.month.name.split()[0]} was {f'{percent}% ' if percent else ''}{colder} than normal"

    def _members(self) -> str:
        if not self.pool.notice_id:
            return "the notice had no customer in this pool"
        stayed = ~pl.col("joined") & ~pl.col("left")
        tests = {
            "joined": pl.col("joined"),
            "left": pl.col("left"),
            "had service for only part of the month": stayed & pl.col("part_month"),
        }
        counts = [(many, what) for what, test in tests.items() if (many := self.causes.count(test))]
        if not counts:
            return "the customers are those of the notice"
        said = [f"{many:,} {what}" for many, what in counts]
        said[0] = f"{counted(counts[0][0], 'customer')} {counts[0][1]}"
        if moves := sum(what in ("joined", "left") for _, what in counts):
            said[moves - 1] += " after the notice"
        return listed(said)

    def _about_members(self) -> str:
        said = self._members()
        return f"{said[0].upper()}{said[1:]}."

    def _about_weather(self) -> str:
        actual, normal = self._degree_days()
        lacking = self.month.days - len(self.causes.hdd)
        if not self.causes.hdd and not self.dth[WEATHER]:
            return "No weather for the month was on file at this close, so its effect is within the use."
        said = f"{number(actual)} degree days, against a normal of {number(normal)}."
        if lacking:
            said += f" That leaves out {counted(lacking, 'day')} with no weather on file at this close."
        if self.causes.takes_other_months:
            said += " A bill that is spread by days also brings in the weather of its days in other months."
        if self.pool.unbilled_days and not self.reckoning.unbilled_at_weather:
            said += " Days not yet billed count as planned, so only the billed days count."
        return said

    def _about_use(self) -> str:
        above, below = self.causes.count(pl.col(USE) > 0), self.causes.count(pl.col(USE) < 0)
        if not (above or below):
            return "No bill differs from what the profiles expect."
        said = [
            f"{counted(many, 'customer')} used {what}"
            for many, what in ((above, "more"), (below, "less"))
            if many
        ]
        return f"On the days billed, {listed(said)} than their profiles expect in that weather."

    def _about_factor(self) -> str:
        plan, now = self.causes.plan, self.reckoning
        if plan is None or now.k is None or not self.pool.customers:
            return "There is no gas to convert."
        if now.k == plan.k:
            return f"A Ccf is {number(plan.k)} Dth, as planned."
        said = f"A Ccf is {number(now.k)} Dth this month, and was planned at {number(plan.k)}."
        if now.conversion_factor != plan.conversion_factor:
            said += (
                f" Therms per Ccf: {number(now.conversion_factor)}, against {number(plan.conversion_factor)}."
            )
        if now.factor_of_adjustment is None:
            said += " Usage is taken at the meter, without the factor of adjustment."
        elif now.factor_of_adjustment != plan.factor_of_adjustment:
            said += (
                f" Factor of adjustment: {number(now.factor_of_adjustment)}, "
                f"against {number(plan.factor_of_adjustment)}."
            )
        return said


def _more(dth: Decimal) -> str:
    return "more" if dth > 0 else "less"
