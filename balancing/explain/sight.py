"""Released names of `balancing.explain.visibility`."""

from balancing.explain.visibility import Visibility as Sight
from balancing.explain.visibility import of_customer, of_profile

__all__ = ["Sight", "of_customer", "of_profile"]
