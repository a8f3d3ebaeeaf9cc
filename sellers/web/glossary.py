"""Released names of `sellers.glossary`."""

from sellers.glossary import TERMS, used_in

__all__ = ["TERMS", "used_in"]
