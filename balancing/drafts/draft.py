"""What a notice and a close have in common once their batches are added up."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cached_property

import polars as pl

from balancing.drafts.batch_result import BatchResult
from balancing.drafts.doubt import Doubt
from balancing.drafts.scope import Scope
from balancing.drafts.summaries import Summary
from balancing.posted import Posted
from sellers.db import frames
from sellers.models import Revision, Seller
from sellers.month import Month
from sellers.planning.plans import Plans
from sellers.planning.profiles import freeze
from sellers.refusal import Problem
from sellers.tariff import Tariff, missing_rate
from storage.planning import TABLES


class Draft(ABC):
    def __init__(self, scope: Scope, parts: list[BatchResult], *, posted: Posted | None = None) -> None:
        self.scope, self.request, self.parts = scope, scope.request, parts
        self.month = scope.request.month
        self.posted = posted or Posted()
        self.tariff = self.price_tariff = scope.tariff
        if scope.overlay and scope.overlay.prices_as_of:
            self.price_tariff = Tariff(scope.overlay.prices_as_of, scope.overlay)
        self.plans = Plans(self.tariff)
        self.sellers = Seller.objects.in_bulk()
        self.problems: list[Problem] = []
        self.missing: list[Problem] = []  # those of the problems that leave a figure unknown
        self.run_checks: Callable[[Draft], list[Problem]] | None = None  # `verify` and what-ifs have none

        for month in scope.months:
            self.block_on_missing(*self.plans.of(month).problems)
        for part in parts:
            self.block_on_missing(*part.problems)
            for name, month in part.shares_needed:
                self.plans.share(name, month)  # so that it is frozen with the plan

    @property
    def complete(self) -> bool:
        """Whether the figures mean anything. The work goes on without an input, to find every other cause."""
        return not self.missing

    @cached_property
    def warnings(self) -> list[Problem]:
        doubted = {doubt.code for doubt in self.doubts}  # a doubt says all that its warning would
        return [each for each in (*self.warn(), *self._findings) if each.code not in doubted]

    @property
    def doubts(self) -> list[Doubt]:
        """The inputs that look wrong.

        Accepted or not, with the most at stake first. None can be told while an input is missing.
        """
        return [each for each in self._findings if isinstance(each, Doubt)]

    @cached_property
    def _findings(self) -> list[Problem]:
        return self.run_checks(self) if self.run_checks and self.complete else []

    def block(self, *problems: Problem) -> None:
        self.problems = list(dict.fromkeys([*self.problems, *problems]))

    def block_on_missing(self, *problems: Problem) -> None:
        """Blocks the run because inputs are missing, and lists them."""
        self.block(*problems)
        self.missing = list(dict.fromkeys([*self.missing, *problems]))

    lack = block_on_missing  # released name

    def rate(self, name: str, month: Month) -> Decimal | None:
        """A rate that a rule uses. If it is missing, that blocks the run."""
        value = self.tariff.rate(name, month)
        if value is None:
            self.block_on_missing(missing_rate(name, month))
        return value

    def revision_of(self, month: Month) -> Revision:
        revision = self.tariff.revision(month)
        if revision is None:
            remedy = f"Add one dated {month} or earlier, or run `citygate init` on a new database."
            self.block_on_missing(
                Problem("no_revision", f"No tariff revision is in force in {month}.", remedy)
            )
        return revision or Revision()

    def warn_of_defaults(self, defaults: int, customers: int) -> Iterator[Problem]:
        if defaults:
            message = f"{defaults:,} of {customers:,} customers are on a default profile: too few past bills."
            remedy = "If they have older bills, load them and recalculate the profiles."
            yield Problem("default_profiles", message, remedy, {"month": str(self.month)})

    @cached_property
    def digest(self) -> str:
        """A fingerprint of every figure that would be posted."""
        fingerprint = hashlib.sha256()
        for figures in self.figures():
            fingerprint.update(repr(figures).encode())
        return fingerprint.hexdigest()

    def freeze_plans(self) -> Iterator[tuple[BatchResult, pl.Expr]]:
        """Stores what was determined for the first time. Yields each part, with its real `profile_id`."""
        needed = {month for part in self.parts for _, month in part.shares_needed}
        for month in sorted({*self.scope.months, *needed}):
            self.plans.of(month).freeze(by=self.request.by)
        for part in self.parts:
            profile_id = pl.col("profile_id")
            if (profiles := part.profiles).height:
                profile_id = freeze(profiles, self.plans.of(self.month).key)
            for table in TABLES:
                frames.insert(table, part.option_plans(table).with_columns(profile_id))
            yield part, profile_id

    def nothing_to_post(self) -> str:
        """What to say if posting would change nothing; otherwise blank."""
        return ""

    def warn(self) -> Iterator[Problem]:
        """What a clerk should know before posting. None of it blocks."""
        yield from ()

    @abstractmethod
    def figures(self) -> Iterator[object]: ...

    @abstractmethod
    def summary(self) -> Summary: ...

    @abstractmethod
    def store(self) -> str:
        """Writes it, under the lock, and says what was done."""
