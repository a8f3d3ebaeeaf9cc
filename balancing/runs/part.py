"""Released names of `balancing.drafts.batch_result`."""

from balancing.drafts.batch_result import BatchResult as Part
from balancing.drafts.batch_result import added_up

__all__ = ["Part", "added_up"]
