"""What a check found, and how it is put right."""

from dataclasses import dataclass

from sellers.month import Month

RESTORE = "Restore the latest backup that verifies."


@dataclass(frozen=True)
class Finding:
    message: str
    revise_from: Month | None = None  # where working the months from this one out afresh puts it right

    def remedy(self, last_close: Month) -> str:
        if self.revise_from is None:
            return RESTORE
        return f"Run `citygate close {last_close} --revise REASON --from {self.revise_from}`."
