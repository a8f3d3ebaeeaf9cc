"""What the doubts' sentences share."""

from fractions import Fraction

from balancing.drafts.draft import Draft
from balancing.rules.ledger import BUYOUT
from sellers.exact import Number, r1
from sellers.figures import number
from sellers.month import Month
from sellers.terms import METHODS, Pool

IMBALANCE_KINDS = (*METHODS, BUYOUT)  # the ledger lines that follow usage


def compared(value: Number, base: Number) -> str:
    """A value against a positive base, in words: "10 times" or "12.5% of"."""
    ratio = Fraction(value) / Fraction(base)
    return f"{number(r1(ratio))} times" if ratio >= 2 else f"{percent(value, base)} of"


def percent(part: Number, total: Number) -> str:
    return f"{number(r1(100 * Fraction(part) / Fraction(total)))}%"


def pool_name(draft: Draft, pool: Pool, month: Month) -> str:
    return f"{draft.sellers[pool.seller_id].code}'s {draft.tariff.option_name(pool.option, month)} pool"


def pool_subject(draft: Draft, pool: Pool, month: Month) -> str:
    return f"{draft.sellers[pool.seller_id].code} {pool.option} {month}"


def about_pool(pool: Pool, month: Month) -> dict[str, str]:
    return {"month": str(month), "billed": str(month), "seller": str(pool.seller_id), "option": pool.option}
