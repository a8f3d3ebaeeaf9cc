"""Numbers and freezes documents, in the transaction that posts their figures."""

import json

from django.utils import timezone

from balancing.documents import mail
from balancing.documents.content import Content
from balancing.documents.notice import notice_content
from balancing.documents.statement import Statements
from balancing.models import Close, Document, Notice, Utility
from sellers import glossary
from sellers.models import Seller


def issue_notices(notice: Notice) -> None:
    """A Seller who had the replaced version gets the new one too, even if it now has nothing to deliver."""
    pools = list(notice.pools.order_by("id"))
    earlier = Document.objects.filter(notice__month=notice.month, notice__version=notice.version - 1)
    replaced = dict(earlier.values_list("seller", "number"))
    documents = []
    for seller in Seller.objects.filter(pk__in={*replaced, *(pool.seller_id for pool in pools)}):
        own = [pool for pool in pools if pool.seller_id == seller.pk]
        content = notice_content(notice, own, replaced.get(seller.pk, ""))
        documents.append(
            Document(seller=seller, notice=notice, month=notice.month, at=notice.at, content=content)
        )
    _issue(Document.NOTICE, documents, by=notice.by)


def issue_statements(close: Close) -> None:
    statements = Statements(close)
    documents = [
        Document(
            seller=seller,
            close=close,
            month=close.month,
            at=close.at,
            amount=statements.amount(seller),
            content=statements.content(seller),
        )
        for seller in Seller.objects.filter(pk__in=statements.seller_ids)
    ]
    _issue(Document.STATEMENT, documents, by=close.by)


def _issue(kind: str, documents: list[Document], by: str) -> None:
    utility = Utility.current()
    issued = Document.objects.filter(kind=kind).count()  # under the lock, so the numbers have no gaps
    for serial, document in enumerate(documents, issued + 1):
        document.kind, document.number = kind, f"{kind[0].upper()}-{serial:06}"
        document.content |= _letterhead(document, utility)
    Document.objects.bulk_create(documents)
    if utility.mail_documents:
        mail.queue(documents, by=by)


def _letterhead(document: Document, utility: Utility) -> Content:
    return {
        "utility": utility.name or "The Company",
        "address": utility.address,
        "seller": str(document.seller),
        "date": str(timezone.localdate(document.at)),
        "terms": list(glossary.used_in(json.dumps(document.content, ensure_ascii=False)).items()),
    }
