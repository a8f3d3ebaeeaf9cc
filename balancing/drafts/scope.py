"""What was asked for, and the view of the data on which it is worked out."""

import json
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from sellers.month import Month
from sellers.refusal import Refusal

NOTICE, CLOSE = "notice", "close"


class AlreadyDone(Exception):
    """Asking twice is no error, and changes nothing."""


class Stale(Exception):
    """The books were written while this was being worked out."""


class NotReady(Refusal):
    pass


@dataclass(frozen=True)
class Request:
    kind: str
    month: Month
    today: date
    by: str = ""
    digest: str = ""  # post only if the figures are still those of the preview with this fingerprint
    reissue: str = ""  # the reason for issuing a notice again
    replaces: int = 0  # the version being reissued, so that a request which arrives twice acts once
    no_gas_delivered: bool = False
    waiver: str = ""  # the reason for closing across a gap in the prices
    approving: bool = False  # `by` is the second person for a held close

    def as_json(self) -> dict[str, Any]:
        return {**asdict(self), "month": str(self.month), "today": self.today.isoformat()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Request":
        return cls(
            **{**data, "month": Month.parse(data["month"]), "today": date.fromisoformat(data["today"])}
        )


@dataclass(frozen=True)
class Scope:
    request: Request
    as_of: int  # the last change to the facts that counts
    books: int  # the last act on the books
    months: list[Month]  # the flow months to work out
    batches: list[tuple[int, int]]

    def dump(self) -> str:
        months = [month.key for month in self.months]
        return json.dumps([self.request.as_json(), self.as_of, self.books, months, self.batches])

    @classmethod
    def load(cls, text: str) -> "Scope":
        request, as_of, books, months, batches = json.loads(text)
        pairs = [(low, high) for low, high in batches]
        return cls(Request.from_json(request), as_of, books, [Month.from_key(key) for key in months], pairs)
