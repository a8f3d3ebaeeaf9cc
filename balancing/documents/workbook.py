"""A document as spreadsheets, with the customers that add up to it. Everything is read from frozen rows."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from balancing import detail
from balancing.documents.amount_due import amount_due_label
from balancing.documents.statement import item, netted
from balancing.models import Close, Document, Imbalance, Member, Notice, Reckoning
from balancing.rules import imbalance as rule
from sellers import facts
from sellers.exact import GAS, from_units
from sellers.exports import Cell, Sheet, Total
from sellers.models import Customer

STORAGE = {
    "movement": "Into storage, Dth",
    "purchase": "Storage bought, Dth",
    "sale": "Storage sold, Dth",
    "from_sales": "Under DTRP, Dth",
    "to_sales": "Under DTRS, Dth",
}
NOTICE = {
    "option_name": "Option",
    "customers": "Customers",
    "dcq": "Sum of DCQs",
    "base_adcq": "Base ADCQ",
    "adjustment": "Adjustment",
    "adcq": "ADCQ",
    "max_adcq": "MAX ADCQ",
    "wbsv": "WBSV, Dth",
    "wbs_dth": "WBS gas, Dth",
    "fasc": "FASC, Dth",
    "purchase_dth": "Storage to purchase, Dth",
    "dtrs": "DTRS",
    "dtrp": "DTRP",
}
LINES = {
    "flow_month": "Flow month",
    "option_name": "Option",
    "get_kind_display": "Kind",
    "dth": "Dth",
    "rate": "Rate, $ per Dth",
    "amount": "Amount, $",
    "due_dth": "Due for the month in all, Dth",
    "due_amount": "Due for the month in all, $",
    "reason": "Reason",
}
POOLS = {
    "flow_month": "Flow month",
    "option_name": "Option",
    "ccf": "Billed Ccf",
    "billed": "Billed, Dth",
    "unbilled_days": "Unbilled days",
    "unbilled": "Unbilled, Dth",
    **STORAGE,
    "wbs_gas": "WBS gas, Dth",
    "base_adcq": "Base ADCQ",
    "days": "Days",
    "dth": "Imbalance, Dth",
}
Names = dict[int, tuple[str, str]]


def sheets(document: Document) -> list[Sheet]:
    content = document.content
    about = [
        ("From", "utility"),
        ("To", "seller"),
        ("Issued", "date"),
        ("Summary", "headline"),
        ("Note", "remark"),
    ]
    cover = Sheet(
        "About", [document.number, content["title"]], [(label, content[key]) for label, key in about]
    )
    if document.notice:
        return [*_notice(document, document.notice), cover]
    if document.close is None:
        return [cover]
    summary = [_summary(document)] if "due" in content else []  # earlier statements stay as they were issued
    return [*summary, *_statement(document, document.close), cover]


def _summary(document: Document) -> Sheet:
    """The statement for a reader. The sheets after it are plain tables, for a program."""
    content, lines = document.content, netted(list(document.lines().order_by("flow_month", "id")))
    columns = ["Item", "Option", "Flow month", "Dth", "Rate, $ per Dth", "Amount, $"]
    blank: list[Cell] = [None] * 4
    rows: list[Sequence[Cell]] = [
        [item(line), line.option_name, line.flow_month, line.dth, line.rate, line.amount] for line in lines
    ]
    rows.append(Total(["Total of this statement", *blank, document.amount]))
    if account := content.get("account"):
        rows += [[], *([label, *blank, Decimal(amount)] for label, amount in account["rows"])]
        rows.append(
            Total([amount_due_label(Decimal(account["balance"])), *blank, Decimal(account["balance"])])
        )
    heading = [
        f"{content['utility']}: {content['title']}",
        f"Number {document.number}, issued {content['date']}, to {content['seller']}",
        content["headline"],
        content["due"],
    ]
    for label, words in content["remittance"]:
        rows += [[], Total([label]), *([line] for line in words.splitlines())]
    return Sheet("Summary", columns, rows, heading=heading, widths={"Item": 58}, money_columns=["Amount, $"])


def _notice(document: Document, notice: Notice) -> list[Sheet]:
    pools = list(notice.pools.filter(seller=document.seller).order_by("id"))
    return [_records("Notice", NOTICE, pools), _members("Customers", pools, notice.as_of)]


def _statement(document: Document, close: Close) -> list[Sheet]:
    lines = document.lines().order_by("flow_month", "id")
    posted = {(line.flow_month, line.option) for line in lines if line.imbalance_id}
    versions = Close.objects.filter(month=close.month, version__lte=close.version)
    pools = Imbalance.objects.filter(seller=document.seller).select_related("reckoning")
    latest = dict(Reckoning.objects.filter(close__in=versions).order_by("id").values_list("flow_month", "id"))
    shown = [
        pool
        for pool in pools.filter(reckoning__in=latest.values()).order_by("flow_month", "id")
        if (pool.flow_month, pool.option) in posted or pool.flow_month == close.month
    ]
    columns = ["Flow month", "Option", "Account", "Name", *list(POOLS.values())[2:6], *STORAGE.values()]
    more = {"batch": "Batch"} if close.version > 1 else {}
    more |= {"what_changed": "What changed"} if any(line.what_changed for line in lines) else {}
    statement_sheets = [
        _records("Statement", LINES | more, list(lines)),
        _records("Imbalances", POOLS, shown),
        Sheet("Customers", columns, (row for pool in shown for row in _customers(pool, close.as_of))),
    ]
    bought = [
        pool.notice for pool in shown if pool.flow_month == close.month and pool.notice and pool.wbs_gas
    ]
    return statement_sheets + ([_members("WBS gas", bought, close.as_of)] if bought else [])


def _records(name: str, columns: dict[str, str], records: list) -> Sheet:
    def cell(record: object, field: str) -> Cell:
        value = getattr(record, field)
        return value() if callable(value) else value

    return Sheet(name, list(columns.values()), [[cell(each, field) for field in columns] for each in records])


def _members(name: str, pools: list, as_of: int) -> Sheet:
    def rows() -> Iterator[list[Cell]]:
        for pool in pools:
            members = list(Member.objects.filter(pool=pool).values_list("customer", "dcq", "wbsv", "wbs_dth"))
            names = _names([customer for customer, *_ in members], as_of)
            yield from sorted(
                [pool.option_name, *names[customer], *figures] for customer, *figures in members
            )

    return Sheet(name, ["Option", "Account", "Name", "DCQ, Dth a day", "WBSV, Dth", "WBS gas, Dth"], rows())


def _customers(pool: Imbalance, as_of: int) -> Iterator[list[Cell]]:
    """A row for each of a pool's customers.

    The pool's Ccf is converted and rounded once, so a last row holds the customers' rounding.
    """
    customers = detail.customers_of(pool.reckoning_id, seller_id=pool.seller_id, option=pool.option)
    names, left = _names(customers["customer_id"].to_list(), as_of), pool.billed
    for each in sorted(customers.to_dicts(), key=lambda each: names[each["customer_id"]]):
        ccf, unbilled, *stored = (from_units(each[name], GAS) for name in ("ccf", "unbilled", *STORAGE))
        billed = rule.billed(ccf, pool.reckoning.k) if ccf and pool.reckoning.k else Decimal(0)
        left -= billed
        figures = [ccf, billed, each["unbilled_days"], unbilled, *stored]
        yield [pool.flow_month, pool.option_name, *names[each["customer_id"]], *figures]
    if left:
        yield [pool.flow_month, pool.option_name, None, "Rounding", None, left, *[None] * (2 + len(STORAGE))]


def _names(customers: list[int], as_of: int) -> Names:
    """The customers' accounts and names, as they stood when the document was issued."""
    names: Names = {}
    for start in range(0, len(customers), 10_000):
        rows = facts.read(
            Customer, as_of, ("id", "account", "name"), id__in=customers[start : start + 10_000]
        )
        names |= {customer: (account, name) for customer, account, name in rows.rows()}
    return names
