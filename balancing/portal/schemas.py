"""What the API returns. Decimals travel as strings, so that no client reads them as binary floats."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from ninja import Field, Schema
from pydantic import BeforeValidator

from balancing.closing.reasons import PostedReasons
from sellers import enrolling

MONTH = r"^(19|2[01])[0-9]{2}-(0[1-9]|1[0-2])$"

Month = Annotated[str, BeforeValidator(str), Field(pattern=MONTH, examples=["2026-04"])]
Figure = Annotated[
    str,
    BeforeValidator(lambda value: value if isinstance(value, str) else f"{value:f}"),
    Field(pattern=r"^-?[0-9]+(\.[0-9]+)?$", examples=["-1234.5000"]),
]
Option = Literal["standard", "wbs", "functional_storage"]
CustomerStatus = Literal["joined", "left", "changed_option", "continuing"]
Status = Literal["current", "superseded", "withdrawn"]


class Error(Schema):
    detail: Any


class OfSeller(Schema):
    id: int
    seller: str

    @staticmethod
    def resolve_seller(row: Any) -> str:
        return row.seller.code


class PoolNotice(OfSeller):
    """One pool's notice. Daily quantities are whole Dth."""

    month: Month
    option: Option
    method: Literal["rollover", "cashout"]
    customers: int
    base_adcq: int
    adjustment: int
    adcq: int
    max_adcq: int
    wbsv: Figure
    wbs_dth: Figure
    tcr: Figure
    fasc: Figure
    purchase_dth: Figure
    dtrp: Figure | None
    dtrs: Figure | None
    status: Status = "current"


class LedgerLine(OfSeller):
    """A positive volume is gas that the Seller owes or takes; a positive amount is money that it owes."""

    close_month: Month
    flow_month: Month
    option: Option | Literal[""] = Field(description="Blank for a charge that is the Seller's, not a pool's.")
    kind: str
    dth: Figure
    rate: Figure | None
    amount: Figure
    reason: str
    batch: int = Field(1, description="1 for the close itself, then 2, 3 and so on for its revisions.")
    what_changed: str = Field(
        "", description="Why a true-up or a revision differs from what was posted before."
    )

    @staticmethod
    def resolve_what_changed(row: Any, context: Any) -> str:
        reasons: PostedReasons = vars(context["request"]).setdefault("posted_reasons", PostedReasons())
        return reasons.of(row)


class Issued(OfSeller):
    number: str
    month: Month
    issued_at: datetime = Field(validation_alias="at")
    status: Status = "current"
    supersedes: str | None = None
    superseded_by: str | None = None

    @staticmethod
    def resolve_supersedes(row: Any) -> str | None:
        return row.supersedes.number if row.supersedes else None

    @staticmethod
    def resolve_superseded_by(row: Any) -> str | None:
        return row.superseded_by.number if hasattr(row, "superseded_by") else None


class Document(Issued):
    """Only a current one counts."""

    kind: Literal["notice", "statement", "withdrawal"]


class Statement(Issued):
    """Only a current one counts: a revised statement covers its whole close."""

    amount: Figure
    due_on: date | None = Field(None, description="Null for a statement that was not issued on account.")


class StatementWithLines(Statement):
    lines: list[LedgerLine]

    @staticmethod
    def resolve_lines(row: Any) -> Any:
        return row.lines().select_related("seller").order_by("id")


class CustomerPeriod(OfSeller):
    """One period in which a Seller serves a customer. `last_month` is null while it continues."""

    account: str = Field(validation_alias="customer.account")
    name: str = Field(validation_alias="customer.name")
    option: Option
    from_month: Month
    last_month: Month | None
    agency_agreement_on: date | None

    @staticmethod
    def resolve_last_month(row: Any) -> Any:
        return enrolling.last_month(row)


class ListedCustomer(OfSeller):
    """A customer of the month, or one that left as it began. `id` is that of its enrollment."""

    account: str = Field(validation_alias="customer.account")
    name: str = Field(validation_alias="customer.name")
    option: Option
    status: CustomerStatus
    from_month: Month


class Delivery(OfSeller):
    """What the pipelines confirmed for a day. A day that is not listed is not confirmed."""

    date: date
    dth: Figure


class CriticalDay(Schema):
    """A day under an operational flow order. Its charge is in dollars per Dth short."""

    date: date
    charge: Figure


class Payment(OfSeller):
    """Positive when the Seller paid, and negative when the Company did."""

    reference: str
    date: date
    amount: Figure


class Security(OfSeller):
    reference: str
    form: str
    amount: Figure
    from_date: date
    expires_on: date | None = Field(description="Its last day in force.")


class OpenAmount(Schema):
    statement: str | None = Field(description="Null for an overpayment.")
    due_on: date | None
    amount: Figure

    @staticmethod
    def resolve_statement(due: Any) -> str | None:
        return due.statement.number if due.statement else None


class Balance(Schema):
    """A Seller's account today. A positive balance is money that it owes."""

    seller: str = Field(validation_alias="seller.code")
    charged: Figure
    paid: Figure
    balance: Figure
    overdue: Figure
    security: Figure = Field(description="In force today.")
    open_amounts: list[OpenAmount] = Field(description="Oldest first. They add up to the balance.")
