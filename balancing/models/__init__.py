from balancing.models.closes import Close, CustomerDetail, Imbalance, Reckoning, Waiver
from balancing.models.facts import Delivery, IndexPoint, OpeningBalance, Price, PropanePeriod
from balancing.models.ledger import CustomerFee, LedgerLine
from balancing.models.notices import Member, Notice, PoolNotice
from balancing.models.office import AccountCode, HeldClose, Utility
from balancing.models.schedule import Schedule

__all__ = [
    "AccountCode",
    "Close",
    "CustomerDetail",
    "CustomerFee",
    "Delivery",
    "HeldClose",
    "Imbalance",
    "IndexPoint",
    "LedgerLine",
    "Member",
    "Notice",
    "OpeningBalance",
    "PoolNotice",
    "Price",
    "PropanePeriod",
    "Reckoning",
    "Schedule",
    "Utility",
    "Waiver",
]
