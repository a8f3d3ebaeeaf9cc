"""The doubt about a shortfall that may have been settled by hand."""

from collections.abc import Iterator

from balancing.closing.draft import CloseDraft
from balancing.drafts.doubt import AmountAtStake, Doubt, Flag
from balancing.models import LedgerLine, Thresholds
from balancing.rules.ledger import ADJUSTMENT, SHORTFALL
from sellers.figures import dollars


def settled_by_hand(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    standing = LedgerLine.objects.filter(kind=ADJUSTMENT, reverses=None, reversal=None).order_by("id")
    latest = {(each.seller_id, each.flow_month): each for each in standing}
    for line in draft.lines:
        if line.kind != SHORTFALL or line.amount <= 0:
            continue
        month, seller = line.flow_month, line.seller
        if adjustment := latest.get((seller.pk, month)):
            yield Doubt(
                "shortfall_adjusted",
                f"{seller.code} would be charged {dollars(line.amount)} for shortfalls in {month.name}, "
                f"and has a manual adjustment of {dollars(adjustment.amount)} for that month: "
                f"{adjustment.reason}",
                "If that settled the shortfalls, reverse it, or the Seller pays twice.",
                {"month": str(month), "line": str(adjustment.pk)},
                subject=f"{seller.code} {month}",
                stake=AmountAtStake.dollars(line.amount),
                flag=Flag("May be settled already", (month,), (SHORTFALL,), (line.pool,)),
            )
