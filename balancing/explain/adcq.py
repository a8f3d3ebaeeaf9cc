"""How a pool's figures in a notice came about."""

from decimal import Decimal

from balancing.explain.steps import OURS, Step, plus
from balancing.models import PoolNotice
from balancing.rules.rollover import Balance
from sellers.figures import gas, number
from sellers.terms import CAPACITY, FUNCTIONAL_STORAGE, WBS

DAILY = "Dth a day"
ROLLOVER_LEAVES = "Leaf 154; leaf 155 rev. 10"


def adcq_steps(pool: PoolNotice) -> list[Step]:
    highest = f"The highest of {', '.join(map(number, pool.year_adcqs))} (April to March)"
    steps = [
        Step(
            "Sum of DCQs",
            f"Over the pool's {pool.customers:,} customers, listed below",
            gas(pool.dcq),
            DAILY,
            "Leaf 154",
        ),
        Step("Base ADCQ", f"{gas(pool.dcq)}, to the nearest whole Dth", number(pool.base_adcq), DAILY),
        Step(
            "MAX ADCQ",
            f"{highest}; capacity {CAPACITY[pool.notice.capacity]}",
            number(pool.max_adcq),
            DAILY,
            "Leaf 154",
        ),
    ]
    if pool.balance is None:
        steps.append(
            Step(
                "ADCQ",
                "The base ADCQ: a cash-out adjusts nothing",
                number(pool.adcq),
                DAILY,
                "Leaf 153",
                result=True,
            )
        )
    else:
        steps += _rollover(pool, pool.balance)
    return steps + _option(pool)


def balance_formula(parts: dict[str, str]) -> str:
    balance = Balance(**{name: Decimal(dth) for name, dth in parts.items()})
    terms = [f"{gas(balance.rolled_over)} rolled over", f"{gas(-balance.repaid)} through earlier ADCQs"]
    if balance.opening:
        terms.insert(0, f"{gas(balance.opening)} opening")
    if balance.bought_out:
        terms.append(f"{gas(-balance.bought_out)} bought out")
    return plus(*terms)


def _rollover(pool: PoolNotice, balance: Decimal) -> list[Step]:
    wanted = plus(number(pool.base_adcq), number(pool.daily_share))
    carried = Balance(balance).after_notice(pool.adjustment, pool.days).dth
    return [
        Step("Rollover balance", balance_formula(pool.balance_parts), gas(balance), "Dth", ROLLOVER_LEAVES),
        Step(
            "Per day",
            f"{gas(balance)} ÷ {pool.days} days, dropping the fraction",
            number(pool.daily_share),
            DAILY,
        ),
        Step(
            "ADCQ",
            f"{wanted}, held between 0 and {number(pool.max_adcq)}",
            number(pool.adcq),
            DAILY,
            ROLLOVER_LEAVES,
            result=True,
        ),
        Step(
            "Adjustment",
            plus(number(pool.adcq), number(-pool.base_adcq)),
            number(pool.adjustment),
            DAILY,
            ROLLOVER_LEAVES,
        ),
        Step(
            "Carried forward",
            f"{plus(gas(balance), number(-pool.adjustment))} × {pool.days} days",
            gas(carried),
            "Dth",
            ROLLOVER_LEAVES,
        ),
    ]


def _option(pool: PoolNotice) -> list[Step]:
    if pool.option == WBS:
        return [
            Step("WBSV", "The sum of the customers' allocations", gas(pool.wbsv), "Dth", "Leaf 153"),
            Step(
                "WBS gas this month",
                f"The customers' WBS gas a day × {pool.days} days",
                gas(pool.wbs_dth),
                "Dth",
            ),
        ]
    if pool.option == FUNCTIONAL_STORAGE:
        leaf = "Leaf 155 rev. 5"
        split = f"{gas(pool.pipeline_capacity)} pipeline + {gas(pool.storage_capacity)} storage"
        return [
            Step(
                "TCR",
                f"{split} + {gas(pool.peaking_capacity)} peak shaving",
                gas(pool.tcr),
                DAILY,
                f"{leaf}; the split is the Company's method",
            ),
            Step("FASC", "The sum of the customers' storage capacity", gas(pool.fasc), "Dth", leaf),
            Step(
                "Gas to purchase",
                "The scheduled inventory of customers new to the pool",
                gas(pool.purchase_dth),
                "Dth",
                OURS,
            ),
        ]
    return []
