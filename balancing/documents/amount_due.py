"""The part of a statement that carries the account forward: previous balance, payments and amount due."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from django.db.models import Max
from django.utils import timezone

from balancing.accounts.money import Account, accounts, as_statement, payment_label
from balancing.documents.content import Content, Section, row, section
from balancing.models import Document, Payment, Utility
from balancing.rules import account as rule
from balancing.rules.account import NOTHING, Due, Statement
from sellers import facts
from sellers.figures import dollars, owed

Line = tuple[str, Decimal]
SETTLING = "Payments and credits settle the oldest amount first."


class Previous(NamedTuple):
    """A statement's number, the balance that it printed, and the payments then on file."""

    number: str
    balance: Decimal
    payments: list[Payment]


def add_amounts_due(documents: list[Document]) -> None:
    """Completes one close's statements, not yet numbered or stored. Call it under the write lock."""
    if not documents:
        return
    utility, today, as_of = Utility.current(), timezone.localdate(documents[0].at), facts.latest_change()
    by_seller = accounts(today, [document.seller for document in documents])
    details = [("How to pay", utility.payment_instructions), ("Questions", utility.contact)]
    previous = _previous_statements()
    for document in documents:
        document.content["remittance"] = [(label, words.strip()) for label, words in details if words.strip()]
        if utility.is_on_account(document.month):
            document.due_on = rule.due_date(today, utility.days_to_pay)
            account = by_seller[document.seller_id]
            lines = list(_brought_forward(account, previous.get(document.seller_id)))
            _add_account(document, account, as_statement(document, utility), lines, as_of)
        else:
            document.content["due"] = _off_account(document)


def amount_due_label(balance: Decimal) -> str:
    return "Amount due to the Seller" if balance < 0 else "Amount due"


def _add_account(
    document: Document, before: Account, statement: Statement, lines: list[Line], as_of: int
) -> None:
    after = replace(before, statements=[*before.statements, statement])
    content: Content = document.content
    if old := document.supersedes:
        lines.append((f"Statement {old.number}, now superseded", -(old.amount or NOTHING)))
    lines.append(("This statement", statement.amount))
    rows = [row(label, dollars(amount)) for label, amount in lines]
    rows.append(row(amount_due_label(after.balance), dollars(after.balance), total=True))
    content["sections"][:0] = [section("Your account", ("Item", "Amount"), rows), *_due_dates(after)]
    content["due"] = _demand(after)
    content["account"] = {
        "as_of": as_of,
        "balance": str(after.balance),
        "rows": [(label, str(amount)) for label, amount in lines],
    }
    if after.balance != statement.amount:
        content["headline"] += " That is for this statement alone."


def _previous_statements() -> dict[int, Previous]:
    """Each Seller's latest statement, if it printed a balance."""
    statements = Document.objects.filter(kind=Document.STATEMENT)
    latest = statements.filter(id__in=statements.values("seller").annotate(last=Max("id")).values("last"))
    payments = cache(partial(facts.instances, Payment))
    return {
        each.seller_id: Previous(
            each.number,
            Decimal(printed["balance"]),
            [payment for payment in payments(printed["as_of"]) if payment.seller_id == each.seller_id],
        )
        for each in latest
        if (printed := each.content.get("account"))
    }


def _brought_forward(account: Account, last: Previous | None) -> Iterator[Line]:
    """The lines that tie the amount due that the last statement printed to the balance now."""
    if last:
        lines, shown = [(f"Previous balance, on statement {last.number}", last.balance)], last.payments
    else:
        lines, shown = [("Previous balance", account.charged)], []
    then, now = {each.paid for each in shown}, {each.paid for each in account.payments}
    payments = [
        *((f"Taken back: {_dated(each)}", each.amount) for each in shown if each.paid not in now),
        *((_dated(each), -each.amount) for each in account.payments if each.paid not in then),
    ]
    lines += payments or [("Payments", NOTHING)]
    yield from lines
    if rest := account.balance - sum(amount for _, amount in lines):
        yield "Earlier statements added to the account, or now counted as settled", rest


def _dated(payment: Payment) -> str:
    return f"{payment_label(payment)}, {payment.date}"


def _demand(account: Account) -> str:
    balance, dates = account.balance, {due.due_on for due in account.open_amounts}
    if not balance:
        return "Nothing is due."
    said = f"{amount_due_label(balance)}: {dollars(abs(balance))}"
    late, last = account.overdue or account.company_overdue, max(filter(None, dates), default=None)
    if late == abs(balance):
        return f"{said}, all of it overdue."
    if len(dates) == 1:
        return f"{said}, by {last}." if last else f"{said}."
    overdue = f", of which {dollars(late)} is overdue" if late else ""
    return f"{said}{overdue}. The due dates are below; the last is {last}."


def _due_dates(account: Account) -> Iterator[Section]:
    """The section of open amounts by due date.

    Left out where it would only say again that this statement is due on its date.
    """
    if any(due.statement is None or due.statement.number for due in account.open_amounts):
        rows = [row(_source(due), _when(due, account), dollars(due.amount)) for due in account.open_amounts]
        yield section("When it is due", ("Still open from", "Due date", "Amount"), rows, SETTLING, text=2)


def _source(due: Due) -> str:
    if due.statement is None:
        return "An overpayment"
    current = due.superseded_by or due.statement
    named = f"Statement {current.number} for {current.month.name}" if current.number else "This statement"
    return f"{named}, with the due date of {due.statement.number}" if due.superseded_by else named


def _when(due: Due, account: Account) -> str:
    return f"{due.due_on or ''}{', overdue' if due.days_late(account.today) else ''}"


def _off_account(document: Document) -> str:
    said = "This month is from before your account began, so it is settled apart from the account's balance."
    if old := document.supersedes:
        difference = (document.amount or NOTHING) - (old.amount or NOTHING)
        said += f" The difference from statement {old.number}: {owed(difference, document.seller.name)}."
    return said
