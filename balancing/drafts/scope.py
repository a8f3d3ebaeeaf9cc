"""What was asked for, and the view of the data on which it is worked out."""

import json
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from sellers.month import Month
from sellers.refusal import Refusal
from sellers.tariff import Overlay, Tariff

NOTICE, CLOSE = "notice", "close"


class AlreadyDone(Exception):
    """The notice or close is already posted. Asking twice is no error, and changes nothing."""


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
    replaces: int = (
        0  # the version being reissued or revised, so that a request which arrives twice acts once
    )
    no_gas_delivered: bool = False
    waiver: str = ""  # the reason for closing across a gap in the prices
    approving: bool = False  # `by` is the second person for a held close
    strict: bool = False  # store nothing while a doubt is open: the browser, the schedule and --strict
    alert_if_doubted: bool = False  # the schedule's notice that can wait no longer
    revise: str = ""  # the reason for revising the latest close
    afresh_from: Month | None = None  # a revision works out every month from this one, for every customer

    def as_json(self) -> dict[str, Any]:
        months = {"month": str(self.month), "afresh_from": self.afresh_from and str(self.afresh_from)}
        return {**asdict(self), **months, "today": self.today.isoformat()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Request":
        months = {name: Month.parse(data[name]) for name in ("month", "afresh_from") if data.get(name)}
        return cls(**{**data, **months, "today": date.fromisoformat(data["today"])})


@dataclass(frozen=True)
class Scope:
    request: Request
    as_of: int  # the last change to the facts that counts
    books: int  # the last act on the books
    months: list[Month]  # the flow months to work out
    batches: list[tuple[int, int]]
    reusable: list[Month] = field(default_factory=list)  # closed months whose stored detail can be built on
    overlay: Overlay | None = None  # a what-if's, which is never posted and so never travels

    @cached_property
    def tariff(self) -> Tariff:
        return Tariff(self.as_of, self.overlay)

    def dump(self) -> str:
        months, reusable = ([month.key for month in each] for each in (self.months, self.reusable))
        return json.dumps([self.request.as_json(), self.as_of, self.books, months, self.batches, reusable])

    @classmethod
    def load(cls, text: str) -> "Scope":
        request, as_of, books, months, batches, *later = json.loads(text)
        return cls(
            Request.from_json(request),
            as_of,
            books,
            [Month.from_key(key) for key in months],
            [(low, high) for low, high in batches],
            [Month.from_key(key) for key in later[0]] if later else [],
        )
