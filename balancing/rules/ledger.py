"""The kinds of ledger line, and how a volume becomes an amount.

A positive volume is gas that the Seller owes or takes; a positive amount is money that it owes.
"""

from decimal import Decimal
from fractions import Fraction

from sellers.exact import r2
from sellers.terms import CASHOUT, ROLLOVER

WBS_PURCHASE = "wbs_purchase"
STORAGE_MOVEMENT, STORAGE_PURCHASE, STORAGE_SALE = "storage_movement", "storage_purchase", "storage_sale"
DTRP, DTRS = "dtrp", "dtrs"
BUYOUT = "rollover_buyout"
ADJUSTMENT = "adjustment"  # manual: a true-up leaves it alone

KINDS = {
    CASHOUT: "Cash-out",
    ROLLOVER: "Rollover",
    BUYOUT: "Rollover buyout",
    WBS_PURCHASE: "WBS purchase",
    STORAGE_MOVEMENT: "Storage movement",
    STORAGE_PURCHASE: "Storage purchase",
    STORAGE_SALE: "Storage sale",
    DTRP: "DTRP",
    DTRS: "DTRS",
    ADJUSTMENT: "Manual adjustment",
}

GAS_ONLY = (ROLLOVER, STORAGE_MOVEMENT)
AT_CASHOUT_RATE = (CASHOUT, BUYOUT)
AT_ENTERED_RATE = {
    WBS_PURCHASE: "wbs_price",
    STORAGE_PURCHASE: "storage_gas_price",
    STORAGE_SALE: "storage_gas_price",
    DTRP: "dtrp",
    DTRS: "dtrs",
}


def amount(dth: Decimal, rate: Decimal) -> Decimal:
    return r2(Fraction(dth) * Fraction(rate))
