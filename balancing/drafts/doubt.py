"""A doubt: the figures can be worked out, but an input looks wrong."""

from dataclasses import dataclass
from decimal import Decimal

from balancing.models import LedgerLine
from balancing.models.doubts import DOLLARS, DTH, stake_text
from sellers.exact import Number, r2, r4
from sellers.month import Month
from sellers.refusal import Problem
from sellers.terms import Pool


@dataclass(frozen=True)
class AmountAtStake:
    """The gas or money that would be wrong if the input is."""

    size: Decimal
    unit: str

    @classmethod
    def dth(cls, size: Number) -> "AmountAtStake":
        return cls(abs(r4(size)), DTH)

    @classmethod
    def dollars(cls, size: Number) -> "AmountAtStake":
        return cls(abs(r2(size)), DOLLARS)

    def __str__(self) -> str:
        return stake_text(self.size, self.unit)


@dataclass(frozen=True)
class Flag:
    """What a preview says beside the ledger lines that a doubt bears on. No `pools` means every pool."""

    text: str
    months: tuple[Month, ...]
    kinds: tuple[str, ...]
    pools: tuple[Pool, ...] = ()

    def is_on(self, line: LedgerLine) -> bool:
        in_pool = not self.pools or line.pool in self.pools
        is_named = in_pool and line.flow_month in self.months and line.kind in self.kinds
        return is_named and bool(line.dth or line.amount)


@dataclass(frozen=True, kw_only=True)
class Doubt(Problem):
    """An input that looks wrong.

    `code` is its cause. An acceptance goes by the cause and `subject`, so word that the same each time.
    """

    subject: str
    stake: AmountAtStake
    flag: Flag | None = None

    def __str__(self) -> str:
        return f"{self.message} At stake: {self.stake}. {self.remedy}"
