"""The kinds of charge, and how a volume becomes an amount.

A positive volume is gas that the Seller owes or takes; a positive amount is money that it owes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Protocol

from balancing.rules.fees import BALANCING_FEE, PEAK_SHAVING_FEE
from sellers.exact import r2
from sellers.terms import CASHOUT, ROLLOVER

WBS_PURCHASE = "wbs_purchase"
STORAGE_MOVEMENT, STORAGE_PURCHASE, STORAGE_SALE = "storage_movement", "storage_purchase", "storage_sale"
DTRP, DTRS = "dtrp", "dtrs"
BUYOUT = "rollover_buyout"
SHORTFALL = "shortfall"
ADJUSTMENT = "adjustment"  # manual: a true-up leaves it alone

CASHOUT_RATE = "cashout_rate"  # worked out from the month's prices; every other rate is entered
STORAGE_LEAF = "Leaf 155 rev. 5"


class PoolFigures(Protocol):
    """One pool's month, in Dth."""

    @property
    def method(self) -> str: ...

    dth: Decimal  # the imbalance
    billed: Decimal
    unbilled: Decimal
    buyout: Decimal
    wbs_gas: Decimal
    movement: Decimal
    purchase: Decimal
    sale: Decimal
    from_sales: Decimal
    to_sales: Decimal


class Payer(Enum):
    """Whose account the journal debits with a positive amount. The charge's own account is credited."""

    SELLER = "seller"
    CUSTOMER = "customer"


@dataclass(frozen=True)
class Charge:
    """One kind of posting. The close, statements, explanations, what-ifs and journal all read this."""

    label: str
    volume: Callable[[PoolFigures], Decimal] | None = None  # None if it is not worked out pool by pool
    rate: str | None = None  # CASHOUT_RATE, or the name of an entered rate
    payer: Payer | None = Payer.SELLER  # None if it moves only gas, and so stays out of the journal
    explanation: str = ""  # what the volume is
    leaf: str = ""  # blank where the reading is ours
    customer_figure: str = ""  # the column of the customers' detail that adds up to the volume


def _imbalance_under(method: str) -> Callable[[PoolFigures], Decimal]:
    return lambda pool: pool.dth if pool.method == method else Decimal(0)


CHARGES = {
    CASHOUT: Charge("Cash-out", _imbalance_under(CASHOUT), CASHOUT_RATE),
    ROLLOVER: Charge("Rollover", _imbalance_under(ROLLOVER), payer=None),
    BUYOUT: Charge("Rollover buyout", lambda pool: pool.buyout, CASHOUT_RATE),
    WBS_PURCHASE: Charge(
        "WBS purchase",
        lambda pool: pool.wbs_gas,
        "wbs_price",
        explanation="The WBS gas in the month's notice",
        leaf="Leaf 153",
    ),
    STORAGE_MOVEMENT: Charge(
        "Storage movement",
        lambda pool: pool.movement,
        payer=None,
        explanation="The customers' scheduled inventory at the month's end, less at its start",
    ),
    STORAGE_PURCHASE: Charge(
        "Storage purchase",
        lambda pool: pool.purchase,
        "storage_gas_price",
        explanation="The scheduled inventory of customers who joined, or whose profile rose",
        customer_figure="purchase",
    ),
    STORAGE_SALE: Charge(
        "Storage sale",
        lambda pool: pool.sale,
        "storage_gas_price",
        explanation="The scheduled inventory of customers who left, or whose profile fell",
        customer_figure="sale",
    ),
    DTRP: Charge(
        "DTRP",
        lambda pool: pool.from_sales,
        "dtrp",
        explanation="The gas bought for customers who came from sales service",
        leaf=STORAGE_LEAF,
        customer_figure="from_sales",
    ),
    DTRS: Charge(
        "DTRS",
        lambda pool: pool.to_sales,
        "dtrs",
        explanation="The gas sold for customers who returned to sales service",
        leaf=STORAGE_LEAF,
        customer_figure="to_sales",
    ),
    SHORTFALL: Charge("Delivery shortfall"),  # the Seller's, day by day: see `shortfall`
    ADJUSTMENT: Charge("Manual adjustment"),
    BALANCING_FEE: Charge("Balancing Fee", payer=Payer.CUSTOMER),
    PEAK_SHAVING_FEE: Charge("Peak Shaving Supply Fee", payer=Payer.CUSTOMER),
}

KINDS = {kind: charge.label for kind, charge in CHARGES.items() if charge.payer != Payer.CUSTOMER}
FEES = {kind: charge.label for kind, charge in CHARGES.items() if charge.payer == Payer.CUSTOMER}
GAS_ONLY = tuple(kind for kind, charge in CHARGES.items() if charge.payer is None)
AT_CASHOUT_RATE = tuple(kind for kind, charge in CHARGES.items() if charge.rate == CASHOUT_RATE)
AT_ENTERED_RATE = {
    kind: charge.rate for kind, charge in CHARGES.items() if charge.rate and charge.rate != CASHOUT_RATE
}


def volumes(figures: PoolFigures) -> dict[str, Decimal]:
    """The Dth due from a pool under each kind of charge."""
    return {kind: charge.volume(figures) for kind, charge in CHARGES.items() if charge.volume}


def amount(dth: Decimal, rate: Decimal) -> Decimal:
    return r2(Fraction(dth) * Fraction(rate))
