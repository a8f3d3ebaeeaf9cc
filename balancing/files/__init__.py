"""The kinds of file that only settlement uses: one kind or subject to a module, each registered here."""

from balancing import books
from balancing.closing.months import closed_months_affected
from balancing.files.critical_days import CriticalDays
from balancing.files.deliveries import Deliveries
from balancing.files.index_points import IndexPoints
from balancing.files.opening_balances import OpeningBalances
from balancing.files.payments import Payments, SecurityOnFile
from balancing.files.prices import Prices
from balancing.files.propane import Propane
from sellers.files import registry

registry.register(
    Prices(),
    IndexPoints(),
    Deliveries(),
    CriticalDays(),
    Propane(),
    OpeningBalances(),
    Payments(),
    SecurityOnFile(),
)
registry.register_true_ups(closed_months_affected)
registry.register_last_close(lambda: last.as_of if (last := books.last_close()) else 0)
