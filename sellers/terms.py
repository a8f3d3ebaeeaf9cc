"""The tariff's closed lists: options, methods and rates."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

STANDARD = "standard"
WBS = "wbs"
FUNCTIONAL_STORAGE = "functional_storage"
SALES = "sales"  # not an option of a Seller's: the customer buys from the Company
NO_OPTION = ""  # of a charge that belongs to the Seller, not to one of its pools
OPTIONS = {STANDARD: "Standard", WBS: "Winter Bundled Sales", FUNCTIONAL_STORAGE: "Functional Storage"}

ROLLOVER = "rollover"
CASHOUT = "cashout"
METHODS = {ROLLOVER: "Rollover", CASHOUT: "Cash-out"}

UNITS = {"ccf": "Ccf", "mcf": "Mcf", "therms": "therms", "dth": "Dth"}  # that gas may be given in
ENERGY_UNITS = ["therms", "dth"]
TENS = ["mcf", "dth"]  # ten Ccf, and ten therms
MIXED_UNITS = "mixed"  # of a bill with some meters in volume and some in energy
CONVERSION_FACTOR = "conversion_factor"

CAPACITY = {"released": "released to the Seller", "obtained": "to be obtained by the Seller"}


class Pool(NamedTuple):
    """A Seller's customers on one option."""

    seller_id: int
    option: str


@dataclass(frozen=True)
class RateKind:
    label: str
    unit: str
    monthly: bool  # a monthly rate must be given for that very month; a standing one holds until its next
    least: Decimal
    most: Decimal


_NONE, _ALL, _PRICE = Decimal(0), Decimal(1), Decimal(10_000)
RATES = {
    "conversion_factor": RateKind("Conversion factor", "therms per Ccf", True, Decimal("0.01"), Decimal(100)),
    "wacot": RateKind("Adjusted WACOT", "$ per Dth", True, -_PRICE, _PRICE),
    "fuel_loss": RateKind("Fuel loss", "fraction", True, _NONE, Decimal("0.99")),
    "wbs_price": RateKind("WBS price", "$ per Dth", True, -_PRICE, _PRICE),
    "storage_gas_price": RateKind("Storage gas price", "$ per Dth", True, -_PRICE, _PRICE),
    "factor_of_adjustment": RateKind("Factor of adjustment", "multiplier", False, _ALL, Decimal(100)),
    "storage_share": RateKind("Storage share", "fraction", False, _NONE, _ALL),
    "peaking_share": RateKind("Peaking share", "fraction", False, _NONE, _ALL),
    "peak_day_ratio": RateKind("Peak-day ratio", "fraction", False, _NONE, _ALL),
    "dtrp": RateKind("DTRP", "$ per Dth", False, -_PRICE, _PRICE),
    "dtrs": RateKind("DTRS", "$ per Dth", False, -_PRICE, _PRICE),
    "balancing_fee": RateKind("Balancing Fee", "$ per Ccf", False, _NONE, Decimal(100)),
    "shortfall_multiple": RateKind("Shortfall multiple", "times the day's price", False, _NONE, Decimal(100)),
    "shortfall_floor": RateKind("Shortfall floor", "$ per Dth", False, _NONE, _PRICE),
    "shortfall_tolerance": RateKind("Shortfall tolerance", "fraction", False, _NONE, _ALL),
}
