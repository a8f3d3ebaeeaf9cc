"""Manual adjustments. Each joins the next close's statement, and true-ups leave it alone."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from balancing import books
from balancing.models import LedgerLine
from balancing.rules.ledger import ADJUSTMENT
from balancing.seals import sealing
from sellers.models import Act, Seller
from sellers.month import Month
from sellers.refusal import Problem, Refusal
from sellers.tariff import Tariff
from sellers.terms import OPTIONS

MONTHS_BEFORE_BOOKS = 12


class BadAdjustment(Refusal):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(Problem("bad_adjustment", message, remedy))


def adjust(
    seller: Seller,
    option: str,
    flow_month: Month,
    *,
    amount: Decimal,
    dth: Decimal,
    reason: str,
    by: str,
    reverses: LedgerLine | None = None,
) -> LedgerLine:
    """Posts a manual adjustment to the ledger. The Dth are for the record: they enter no balance."""
    if not reason.strip():
        raise BadAdjustment("An adjustment needs a reason.", "The Seller will read it on the statement.")
    if not (amount or dth):
        raise BadAdjustment("The amount and the Dth are both 0.", "Give at least one.")
    if option not in OPTIONS:
        raise BadAdjustment(f"'{option}' is not an option.", f"Choose from: {', '.join(OPTIONS)}.")
    for name, figure in (("amount", amount), ("dth", dth)):
        try:
            LedgerLine._meta.get_field(name).to_python(figure)  # type: ignore[union-attr]
        except ValidationError as error:
            raise BadAdjustment(error.messages[0], "Correct the figure.") from None
    with sealing():
        first, close_month = books.first_month(), books.next_close_month()
        if first is None or close_month is None:
            raise BadAdjustment("There are no books to adjust yet.", "Issue the first notice.")
        if flow_month > close_month:
            raise BadAdjustment(
                f"{flow_month} is later than the next close.", f"Use {close_month} or earlier."
            )
        if flow_month < first - MONTHS_BEFORE_BOOKS:
            raise BadAdjustment(f"{flow_month} is over a year before the books begin.", "Check the year.")
        entry = {"seller": seller, "option": option, "flow_month": flow_month, "reason": reason}
        # A double click, or going back and posting again, must not charge the Seller twice.
        standing = LedgerLine.objects.filter(kind=ADJUSTMENT, reverses=None, reversal=None)
        if not reverses and (same := standing.filter(**entry, amount=amount, dth=dth).first()):
            raise BadAdjustment(
                f"This adjustment is already posted, for the statement of {same.close_month.name}.",
                "If a second one is meant, give it a reason of its own.",
            )
        name = Tariff().option_name(option, flow_month)
        line = _post(
            dth, amount, close_month=close_month, option_name=name, reverses=reverses, by=by, **entry
        )
        done = f"Reversed adjustment {reverses.pk}" if reverses else f"Posted adjustment {line.pk}"
        Act.objects.create(
            by=by, what=f"{done} for {seller.code}: {amount:,} dollars", reason=reason, on_books=True
        )
    return line


def reverse(line: LedgerLine, *, reason: str, by: str) -> LedgerLine:
    with sealing():
        if line.kind != ADJUSTMENT:
            raise BadAdjustment("Only a manual adjustment can be reversed.", "Correct the facts instead.")
        if line.reverses_id or LedgerLine.objects.filter(reverses=line).exists():
            raise BadAdjustment(
                "This adjustment is a reversal, or already has one.", "Post a new adjustment."
            )
        opposite = {"amount": -line.amount, "dth": -line.dth}
        return adjust(
            line.seller, line.option, line.flow_month, reason=reason, by=by, reverses=line, **opposite
        )


def move_to_first_close(first: Month, *, by: str) -> None:
    """Puts waiting adjustments in the first close, when the books begin again in another month.

    A posted line cannot change, so each is reversed where it stands and posted again.
    """
    waiting = LedgerLine.objects.filter(kind=ADJUSTMENT, reverses=None, reversal=None)
    for line in waiting.exclude(close_month=first).order_by("id"):
        same = {"seller": line.seller, "option": line.option, "option_name": line.option_name, "by": by}
        moved = f"Moved to the statement for {first.name}: {line.reason}"
        _post(
            -line.dth,
            -line.amount,
            **same,
            close_month=line.close_month,
            flow_month=line.flow_month,
            reason=moved,
            reverses=line,
        )
        _post(
            line.dth,
            line.amount,
            **same,
            close_month=first,
            flow_month=min(line.flow_month, first),
            reason=line.reason,
        )


def _post(dth: Decimal, amount: Decimal, **fields: Any) -> LedgerLine:
    return LedgerLine.objects.create(
        kind=ADJUSTMENT, dth=dth, amount=amount, due_dth=dth, due_amount=amount, **fields
    )
