from balancing.models.accounts import JournalCodes, Payment, Security
from balancing.models.closes import Close, CustomerDetail, Imbalance, Reckoning, Waiver
from balancing.models.documents import Document, Sending
from balancing.models.doubts import Acceptance, PostedDoubt, Thresholds
from balancing.models.facts import Delivery, IndexPoint, OpeningBalance, Price, PropanePeriod
from balancing.models.ledger import CustomerFee, LedgerLine
from balancing.models.notices import Member, Notice, PoolNotice, Withdrawal
from balancing.models.office import AccountCode, HeldClose, Utility
from balancing.models.portal import ApiToken, Question, Reply, SellerUser
from balancing.models.schedule import Schedule
from balancing.models.seals import Seal
from balancing.models.shortfalls import CriticalDay, Shortfall

__all__ = [
    "Acceptance",
    "AccountCode",
    "ApiToken",
    "Close",
    "CriticalDay",
    "CustomerDetail",
    "CustomerFee",
    "Delivery",
    "Document",
    "HeldClose",
    "Imbalance",
    "IndexPoint",
    "JournalCodes",
    "LedgerLine",
    "Member",
    "Notice",
    "OpeningBalance",
    "Payment",
    "PoolNotice",
    "PostedDoubt",
    "Price",
    "PropanePeriod",
    "Question",
    "Reckoning",
    "Reply",
    "Schedule",
    "Seal",
    "Security",
    "SellerUser",
    "Sending",
    "Shortfall",
    "Thresholds",
    "Utility",
    "Waiver",
    "Withdrawal",
]
