"""A previewed close or revision, Seller by Seller."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from balancing.models import Document
from balancing.rules.ledger import ADJUSTMENT, KINDS
from balancing.runs.previews import Preview
from sellers.models import Seller
from sellers.month import Month


@dataclass
class SellerPreview:
    seller: Seller
    last_statement: Decimal | None
    groups: dict[str, list[dict[str, Any]]] = field(
        default_factory=lambda: {"own": [], "true_ups": [], "manual": []}
    )

    @property
    def amounts(self) -> list[Decimal]:
        """The totals of this month, of true-ups, of manual adjustments, and of all three."""
        sums = [
            sum((Decimal(line["amount"]) for line in lines), Decimal(0)) for lines in self.groups.values()
        ]
        return [*sums, sum(sums, Decimal(0))]

    @property
    def revised(self) -> Decimal:
        """The statement after a revision. A Seller who had none gets its first."""
        return (self.last_statement or 0) + self.amounts[-1]

    @property
    def flags(self) -> int:
        return sum(bool(line["flag"]) for lines in self.groups.values() for line in lines)


def by_seller(preview: Preview | None, month: Month, *, statements_of: Month) -> dict[str, Any]:
    """Each Seller's lines and totals, beside its statement for a month."""
    if preview is None or preview.figures is None:
        return {}
    last = dict(Document.objects.statements().filter(month=statements_of).values_list("seller", "amount"))
    sellers = {seller.pk: SellerPreview(seller, last.get(seller.pk)) for seller in Seller.objects.all()}
    for line in preview.figures["lines"]:
        if line["kind"] == ADJUSTMENT:
            group = "manual"
        else:
            group = "own" if line["flow_month"] == str(month) else "true_ups"
        sellers[line["seller"]].groups[group].append({**line, "kind": KINDS[line["kind"]]})
    shown = [each for each in sellers.values() if any(each.groups.values())]
    nets = [each.amounts[-1] for each in shown]
    return {
        "owed_by_sellers": sum(net for net in nets if net > 0),
        "owed_to_sellers": -sum(net for net in nets if net < 0),
        "fees": sum(Decimal(fee["amount"]) for fee in preview.figures["fees"]),
        "sellers": shown,
        "totals": [sum(column) for column in zip(*(each.amounts for each in shown), strict=True)],
    }
