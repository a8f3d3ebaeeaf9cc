"""Numbers and freezes documents, in the transaction that posts their figures."""

import json

from django.utils import timezone

from balancing.accounts.journal import fix_codes
from balancing.documents import mail
from balancing.documents.amount_due import add_amounts_due
from balancing.documents.content import Letterhead
from balancing.documents.notice import notice_content
from balancing.documents.statement import Statements
from balancing.documents.withdrawal import withdrawal_content
from balancing.models import Close, Document, Notice, Sending, Utility, Withdrawal
from sellers import glossary
from sellers.models import Seller

SUPERSEDED = "Not sent, because a later document took its place."


def issue_notices(notice: Notice) -> None:
    """Issues a notice's document to each Seller.

    A Seller who had the replaced version gets the new one too, even if it now has nothing to deliver.
    """
    pools = list(notice.pools.order_by("id"))
    earlier = Document.objects.filter(notice__month=notice.month, notice__version=notice.version - 1)
    replaced = {each.seller_id: each for each in earlier.filter(superseded_by=None).defer("content")}
    documents = []
    for seller in Seller.objects.filter(pk__in={*replaced, *(pool.seller_id for pool in pools)}):
        own, old = [pool for pool in pools if pool.seller_id == seller.pk], replaced.get(seller.pk)
        content = notice_content(notice, own, old.number if old else "")
        documents.append(
            Document(
                seller=seller,
                notice=notice,
                month=notice.month,
                at=notice.at,
                supersedes=old,
                content=content,
            )
        )
    _issue(Document.NOTICE, documents, by=notice.by)


def issue_withdrawals(withdrawal: Withdrawal) -> list[Document]:
    documents = [
        Document(
            seller=old.seller,
            month=old.month,
            at=withdrawal.at,
            supersedes=old,
            content=withdrawal_content(withdrawal, old.number),
        )
        for old in withdrawal.notice.documents.defer("content").select_related("seller").order_by("id")
    ]
    _issue(Document.WITHDRAWAL, documents, by=withdrawal.by)
    return documents


def issue_statements(close: Close) -> list[Document]:
    """Issues a close's statements and its journal.

    After a revision, only the Sellers whose figures changed get one.
    """
    statements = Statements(close)
    documents = [
        Document(
            seller=seller,
            close=close,
            month=close.month,
            at=close.at,
            supersedes=statements.superseded.get(seller.pk),
            amount=statements.amount(seller),
            content=statements.content(seller),
        )
        for seller in Seller.objects.filter(pk__in=statements.seller_ids)
    ]
    add_amounts_due(documents)
    _issue(Document.STATEMENT, documents, by=close.by)
    fix_codes(close)
    return documents


def _issue(kind: str, documents: list[Document], by: str) -> None:
    utility = Utility.current()
    issued = Document.objects.filter(kind=kind).count()  # under the lock, so the numbers have no gaps
    for serial, document in enumerate(documents, issued + 1):
        document.kind, document.number = kind, f"{kind[0].upper()}-{serial:06}"
        document.content |= _letterhead(document, utility)
    Document.objects.bulk_create(documents)
    earlier = Sending.objects.filter(document__in=[each.supersedes for each in documents if each.supersedes])
    # Whoever was mailed the old one must hear of the new, even where documents are mailed only on request.
    mailed = set(earlier.values_list("document", flat=True))
    earlier.filter(state=Sending.State.WAITING).update(state=Sending.State.FAILED, error=SUPERSEDED)
    mail.queue([each for each in documents if utility.mail_documents or each.supersedes_id in mailed], by=by)


def _letterhead(document: Document, utility: Utility) -> Letterhead:
    define = glossary.for_a_notice if document.kind == Document.NOTICE else glossary.used_in
    return {
        "utility": utility.name or "The Company",
        "address": utility.address,
        "seller": str(document.seller),
        "date": str(timezone.localdate(document.at)),
        "terms": list(define(json.dumps(document.content, ensure_ascii=False)).items()),
    }
