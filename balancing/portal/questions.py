"""A Seller questions a line of a statement, and the office answers in the same thread."""

from django.db import transaction
from django.db.models import Q, QuerySet

from balancing.models import Close, LedgerLine, Question, Reply
from balancing.rules.ledger import ADJUSTMENT
from sellers.models import Act
from sellers.refusal import Problem, Refusal


@transaction.atomic
def ask(line: LedgerLine, text: str, *, by: str) -> Question:
    """Opens a Seller's question about a line. A line has one thread: asking about it again reopens that."""
    if not Close.objects.filter(month=line.close_month).exists():
        raise Refusal(Problem("no_statement", "This line is not on a statement yet.", "Ask once it is."))
    question, _ = Question.objects.get_or_create(line=line)
    reply(question, text, by=by, from_seller=True)
    return question


@transaction.atomic
def reply(
    question: Question,
    text: str,
    *,
    by: str,
    from_seller: bool,
    settled_by: LedgerLine | None = None,
    close: bool = False,
) -> None:
    """The same message twice running, as from a double click, is kept once."""
    message, stays_open = {"text": text, "by": by, "settled_by": settled_by}, from_seller or not close
    last = question.replies.order_by("id").last()
    if last and question.is_open == stays_open and question.replies.filter(pk=last.pk, **message).exists():
        return
    Reply.objects.create(question=question, from_seller=from_seller, **message)
    question.is_open = stays_open
    question.save()
    did = "Wrote on" if question.is_open else "Answered and closed"
    Act.objects.create(by=by, what=f"{did} question {question.pk} of {question.line.seller.code}")


def could_settle(question: Question) -> QuerySet[LedgerLine]:
    """The Seller's later true-ups of that month, and its later adjustments."""
    line = question.line
    later = LedgerLine.objects.filter(seller=line.seller_id, id__gt=line.pk)
    true_ups = Q(flow_month=line.flow_month) & (Q(close_month__gt=line.close_month) | Q(batch__gt=line.batch))
    return later.filter(true_ups | Q(kind=ADJUSTMENT)).order_by("-id")
