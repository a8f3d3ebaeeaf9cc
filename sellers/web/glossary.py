"""Released names of `sellers.glossary`."""

from sellers.glossary import TERMS, WORDS, used_in

__all__ = ["TERMS", "WORDS", "used_in"]
