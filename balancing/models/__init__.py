from balancing.models.facts import Delivery, IndexPoint, OpeningBalance, Price, PropanePeriod

__all__ = [
    "Delivery",
    "IndexPoint",
    "OpeningBalance",
    "Price",
    "PropanePeriod",
]
