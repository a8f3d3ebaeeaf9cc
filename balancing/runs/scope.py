"""Released names of `balancing.drafts.scope`."""

from balancing.drafts.scope import CLOSE, NOTICE, AlreadyDone, NotReady, Request, Scope, Stale

__all__ = ["CLOSE", "NOTICE", "AlreadyDone", "NotReady", "Request", "Scope", "Stale"]
