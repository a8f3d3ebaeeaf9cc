"""How an imbalance and a ledger line came about, and what a true-up found changed."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl

from balancing import detail
from balancing.closing.customer_changes import Between, compare
from balancing.documents.readings import is_chosen, method
from balancing.explain.adcq import ROLLOVER_LEAVES, balance_formula
from balancing.explain.steps import K_NAME, OURS, Step, plus
from balancing.models import Imbalance, LedgerLine, Reckoning
from balancing.rules import ledger
from balancing.rules.rollover import Balance
from sellers.figures import dollars, gas, number, price
from sellers.rules import readings
from sellers.terms import CASHOUT, FUNCTIONAL_STORAGE, METHODS, RATES, WBS

CASHOUT_LEAVES = "Leaf 153; leaf 155 rev. 10"
PER_DTH = "per Dth"
Compared = tuple[str, str, Callable[[Any], Any]]  # its label, its field, and how it is shown


def imbalance_steps(pool: Imbalance) -> list[Step]:
    reckoning, notice = pool.reckoning, ("adcq", pool.notice_id) if pool.notice_id else None
    steps, terms = [], [gas(pool.billed), gas(pool.unbilled)]
    if reckoning.k is not None:
        factors = f"{number(reckoning.conversion_factor)} therms per Ccf ÷ 10"
        if reckoning.choice(readings.USAGE_AT) == readings.METER:
            factors += ". Usage is taken at the meter, with no factor of adjustment"
        else:
            factors = f"{number(reckoning.factor_of_adjustment)} factor of adjustment × {factors}"
        steps.append(Step(K_NAME, factors, number(reckoning.k), "Dth per Ccf"))
    billed = f"{gas(pool.ccf)} Ccf × {number(reckoning.k)}" if pool.customers else "The pool has no customers"
    if pool.customers and is_chosen(reckoning, readings.SPREAD):
        billed += f". {method(reckoning, readings.SPREAD)}"
    unbilled = f"{pool.unbilled_days:,} customer-days without a bill, each at its planned "
    if reckoning.unbilled_at_weather:
        unbilled += "use moved to the day's actual weather, in Dth"
    else:
        unbilled += "Dth" + (
            " until the month's weather is all on file" if is_chosen(reckoning, readings.UNBILLED) else ""
        )
    steps += [
        Step("Billed", billed, gas(pool.billed), "Dth"),
        Step("Unbilled", unbilled, gas(pool.unbilled), "Dth"),
    ]
    if pool.option == FUNCTIONAL_STORAGE:
        steps.append(
            Step(
                "Into storage", ledger.CHARGES[ledger.STORAGE_MOVEMENT].explanation, gas(pool.movement), "Dth"
            )
        )
        terms.append(gas(pool.movement))
    if pool.option == WBS and pool.wbs_gas:
        steps.append(
            Step(
                "WBS gas",
                "Bought from the Company, by the notice",
                gas(pool.wbs_gas),
                "Dth",
                "Leaf 153",
                notice,
            )
        )
        terms.append(gas(-pool.wbs_gas))
    delivered = pool.base_adcq * pool.days
    daily = (
        f"{number(pool.base_adcq)} base ADCQ × {pool.days} days"
        if notice
        else "The pool is not in the notice"
    )
    return [
        *steps,
        Step("To be delivered", daily, number(delivered), "Dth", "Leaves 153 to 155", notice),
        Step(
            "Imbalance",
            plus(*terms, number(-delivered)),
            gas(pool.dth),
            "Dth",
            "Leaves 153 to 155",
            result=True,
        ),
    ]


def rate_steps(reckoning: Reckoning) -> list[Step]:
    mean = f"The mean of the highest midpoint on each of {len(reckoning.daily_highs)} days with a price"
    mean += f". A gap was waived: {reckoning.waiver}" if reckoning.waiver else ""
    fuel = f"{number(reckoning.index, 4)} × {number(reckoning.fuel_loss)} fuel loss"
    if reckoning.choice(readings.FUEL) == readings.GROSSED_UP:
        fuel += f" ÷ (1 − {number(reckoning.fuel_loss)})"
    parts = plus(
        number(reckoning.index, 4), f"{number(reckoning.wacot, 4)} Adjusted WACOT", number(reckoning.fuel, 4)
    )
    return [
        Step("Index", mean, price(reckoning.index), PER_DTH, CASHOUT_LEAVES),
        Step("Fuel", fuel, price(reckoning.fuel), PER_DTH),
        Step("Cash-out rate", parts, price(reckoning.cashout_rate), PER_DTH, CASHOUT_LEAVES),
    ]


def line_steps(line: LedgerLine, pool: Imbalance) -> list[Step]:
    steps = _volume(line, pool)
    if line.rate is not None:
        if line.kind in ledger.AT_CASHOUT_RATE:
            steps += rate_steps(pool.reckoning)
        else:
            entered = f"{RATES[ledger.AT_ENTERED_RATE[line.kind]].label}, as entered for {line.flow_month}"
            steps.append(Step("Rate", entered, price(line.rate), PER_DTH, "Entered"))
        product = f"{gas(line.due_dth)} Dth × {price(line.rate)}, to the cent"
        basis = CASHOUT_LEAVES if line.kind == CASHOUT else OURS
        steps.append(
            Step("Amount due", product, dollars(line.due_amount), "", basis, result=not line.is_correction)
        )
    elif line.kind in METHODS and line.due_dth:
        carried = "It joins the rollover balance, and no money is due"
        steps.append(Step("Rolled over", carried, gas(line.due_dth), "Dth", ROLLOVER_LEAVES))
    if line.is_correction:
        before = f"{gas(line.due_dth)} due, less {gas(line.due_dth - line.dth)} posted before"
        steps.append(
            Step(
                "This true-up" if line.is_true_up else "This revision",
                before,
                gas(line.dth),
                "Dth",
                result=True,
            )
        )
        if line.amount or line.due_amount:
            before = (
                f"{dollars(line.due_amount)} due, less {dollars(line.due_amount - line.amount)} posted before"
            )
            steps.append(Step("Its amount", before, dollars(line.amount), "", result=True))
    return steps


def _volume(line: LedgerLine, pool: Imbalance) -> list[Step]:
    if line.kind == pool.method:
        return imbalance_steps(pool)
    if line.kind in METHODS:
        return [Step("Volume", f"The method is now {pool.get_method_display()}", gas(line.due_dth), "Dth")]
    if line.kind == ledger.BUYOUT:
        return _buyout(line, pool)
    charge = ledger.CHARGES[line.kind]
    notice = ("adcq", pool.notice_id) if line.kind == ledger.WBS_PURCHASE and pool.notice_id else None
    return [Step("Volume", charge.explanation, gas(line.due_dth), "Dth", charge.leaf or OURS, notice)]


def _buyout(line: LedgerLine, pool: Imbalance) -> list[Step]:
    if not pool.balance_parts:
        return [Step("Balance bought out", "As first posted", gas(line.due_dth), "Dth")]
    why = "the pool has no customers" if pool.method != CASHOUT else "the method is cash-out"
    if line.is_true_up:
        why += f". It goes back to {line.flow_month.name}, since when gas could not have repaid it"
    balance = Balance(**{name: Decimal(dth) for name, dth in pool.balance_parts.items()}).dth
    steps = [Step("Balance bought out", f"{balance_formula(pool.balance_parts)}; {why}", gas(balance), "Dth")]
    if before := line.due_dth - balance:
        formula = plus(f"{gas(before)} by earlier closes", gas(balance))
        steps.append(Step("The month's whole buyout", formula, gas(line.due_dth), "Dth"))
    return steps


@dataclass(frozen=True)
class Difference:
    what: str
    before: str
    now: str
    change: str = ""  # blank unless both are figures

    @classmethod
    def of(cls, what: str, before: Any, now: Any, show: Callable[[Any], Any]) -> "Difference":
        if before is None or now is None or show == METHODS.get:
            return cls(what, show(before), show(now))
        change = Decimal(now) - Decimal(before)
        return cls(what, show(before), show(now), f"{'+' if change > 0 else ''}{show(change)}")


def earlier(line: LedgerLine, pool: Imbalance) -> Imbalance | None:
    """What the last posting of this kind stood on; failing that, the month's last reckoning of the pool."""
    same = Imbalance.objects.filter(
        flow_month=pool.flow_month, seller=pool.seller_id, option=pool.option, id__lt=pool.pk
    )
    same = same.select_related("reckoning__close").order_by("id")
    return same.filter(lines__kind=line.kind).last() or same.last()


def differences(line: LedgerLine, before: Imbalance, now: Imbalance) -> list[Difference]:
    figures: list[Compared] = [
        ("Customers", "customers", number),
        ("Billed, Ccf", "ccf", gas),
        ("Unbilled customer-days", "unbilled_days", number),
        ("Unbilled, Dth", "unbilled", gas),
        ("Into storage, Dth", "movement", gas),
        ("Storage bought, Dth", "purchase", gas),
        ("Storage sold, Dth", "sale", gas),
        ("Method", "method", METHODS.get),
    ]
    rates: list[Compared] = [(K_NAME, "k", number)]
    chosen = [readings.SPREAD, readings.UNBILLED, readings.USAGE_AT]
    if line.kind == ledger.BUYOUT:  # it stands on other months' gas
        figures, rates, chosen = [("Bought out, Dth", "buyout", gas)], [], []
    if line.kind in ledger.AT_CASHOUT_RATE:
        chosen.append(readings.FUEL)
        rates += [
            ("Index", "index", price),
            ("Adjusted WACOT", "wacot", price),
            ("Fuel loss", "fuel_loss", number),
        ]
    changes = [
        Difference.of(what, getattr(before, name), getattr(now, name), show) for what, name, show in figures
    ]
    changes += [
        Difference.of(what, getattr(before.reckoning, name), getattr(now.reckoning, name), show)
        for what, name, show in rates
    ]
    changes += [
        Difference(kind.label, *(kind.choices[each.reckoning.choice(name)] for each in (before, now)))
        for name, kind in readings.READINGS.items()
        if name in chosen
    ]
    if line.kind in ledger.AT_CASHOUT_RATE:
        then, since = before.reckoning.daily_highs, now.reckoning.daily_highs
        days = sorted({*then, *since}) if then and since else []
        changes += [
            Difference.of(f"Highest midpoint, {day}", then.get(day), since.get(day), price) for day in days
        ]
    if last := before.lines.filter(kind=line.kind).first():
        changes.append(Difference.of("Rate, per Dth", last.rate, line.rate, price))
    return [each for each in changes if each.before != each.now]


def customers(pool: Imbalance, **equal: object) -> pl.DataFrame:
    return detail.customers_of(pool.reckoning_id, seller_id=pool.seller_id, option=pool.option, **equal)


def changed_customers(before: Imbalance | None, now: Imbalance) -> pl.DataFrame:
    """Each customer whose figures differ, with the differences. The largest come first."""
    new = customers(now)
    old = customers(before) if before else new.clear()
    between = Between((before or now).reckoning.close.as_of, now.reckoning.close.as_of)
    return (
        compare(old.lazy(), new.lazy(), now.flow_month, between)
        .select(
            "customer_id",
            *detail.FIGURES,
            imbalance_id=pl.when("has_row").then(now.pk).otherwise((before or now).pk),
            why="cause",
        )
        .sort(pl.col("ccf").abs(), "customer_id", descending=[True, False])
    )
