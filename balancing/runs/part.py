"""Released names of `balancing.drafts.part`."""

from balancing.drafts.part import Part, added_up

__all__ = ["Part", "added_up"]
