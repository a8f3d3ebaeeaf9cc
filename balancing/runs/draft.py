"""Released names of `balancing.drafts.draft.Draft`."""

from balancing.drafts.draft import Draft

__all__ = ["Draft"]
