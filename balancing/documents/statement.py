"""What a monthly statement says."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from decimal import Decimal

from balancing import books
from balancing.accounts.deliveries import delivery_days
from balancing.documents.content import Content, Row, Section, row, section, sentence
from balancing.documents.deliveries import deliveries_section
from balancing.documents.readings import methods
from balancing.documents.rollover import rollover_section
from balancing.models import Close, Document, Imbalance, LedgerLine, Reckoning
from balancing.rules.ledger import ADJUSTMENT, AT_CASHOUT_RATE, SHORTFALL
from sellers.figures import dollars, gas, number, owed, price, who_owes
from sellers.models import Seller
from sellers.tariff import Tariff
from sellers.terms import FUNCTIONAL_STORAGE, ROLLOVER

SIGNS = "A positive volume is gas that the Seller owes or takes; a positive amount is money that it owes."
POSTING_COLUMNS = ("Item", "Option", "Flow month", "Dth", "Rate per Dth", "Amount")
TRUE_UPS = (
    "Each is what is now due for its month, less what had been posted, so it may differ from Dth × rate."
)


class Statements:
    """Reads a close once, for all its Sellers."""

    def __init__(self, close: Close) -> None:
        self.month, self.tariff = close.month, Tariff(close.as_of)
        self.close = close
        posted = LedgerLine.objects.filter(close_month=close.month, batch__lte=close.version)
        self.lines: dict[int, list[LedgerLine]] = defaultdict(list)
        self.revised: dict[int, list[LedgerLine]] = defaultdict(list)
        for line in netted(
            in_order := list(posted.prefetch_related("shortfall").order_by("flow_month", "id"))
        ):
            self.lines[line.seller_id].append(line)
        for line in in_order:
            if line.batch == close.version > 1:
                self.revised[line.seller_id].append(line)
        earlier = Document.objects.statements().filter(month=close.month).defer("content")
        self.superseded = {each.seller_id: each for each in earlier}
        self.reckoning = close.reckonings.get(flow_month=close.month)
        # Of each month, the latest: a revision leaves alone those that have not changed.
        worked_out = Reckoning.objects.filter(close__month=close.month, close__lte=close).order_by("id")
        self.reckonings = {each.flow_month: each for each in worked_out.defer("daily_highs")}
        self.pools: dict[int, list[Imbalance]] = defaultdict(list)
        for pool in self.reckoning.imbalances.order_by("id"):
            self.pools[pool.seller_id].append(pool)
        self.balances = books.rollover_balances(close.as_of)
        self.deliveries = delivery_days(close.month, close.as_of)
        self.seller_ids = set(self.revised) if close.version > 1 else {*self.lines, *self.pools}

    def amount(self, seller: Seller) -> Decimal:
        return _amount(self.lines[seller.pk])

    def content(self, seller: Seller) -> Content:
        parts = (
            self._postings,
            self._revision,
            self._imbalances,
            self._rate,
            self._rollover,
            self._storage,
            self._shortfalls,
            self._methods,
        )
        title = "Revised statement" if seller.pk in self.superseded else "Statement"
        return {
            "title": f"{title} for {self.month.name}",
            "headline": f"{owed(self.amount(seller), seller.name)}.",
            "remark": f"{self._supersedes(seller.pk)}\n{SIGNS}".strip(),
            "sections": [each for part in parts for each in part(seller.pk)],
        }

    def _supersedes(self, seller: int) -> str:
        if not self.close.reason:
            return ""
        old = self.superseded.get(seller)
        done = (
            f"This supersedes statement {old.number}, which no longer applies."
            if old
            else "The close was revised."
        )
        return f"{done} Reason: {sentence(self.close.reason)}"

    def _revision(self, seller: int) -> Iterator[Section]:
        if old := self.superseded.get(seller):
            rows = [
                row(f"Statement {old.number}", *[""] * 4, dollars(old.amount), total=True),
                *map(_posting, self.revised[seller]),
                row("This statement", *[""] * 4, dollars(_amount(self.lines[seller])), total=True),
            ]
            note = "These differences are already in the figures above."
            yield section(f"What changed since statement {old.number}", POSTING_COLUMNS, rows, note, text=3)

    def _postings(self, seller: int) -> Iterator[Section]:
        lines = self.lines[seller]
        groups = {
            self.month.name: [line for line in lines if not line.is_true_up and line.kind != ADJUSTMENT],
            "True-ups of earlier months": [line for line in lines if line.is_true_up],
            "Manual adjustments": [line for line in lines if line.kind == ADJUSTMENT],
        }
        for heading, group in groups.items():
            if group:
                rows = [
                    *map(_posting, group),
                    row("Subtotal", *[""] * 4, dollars(_amount(group)), total=True),
                ]
                yield section(heading, POSTING_COLUMNS, rows, TRUE_UPS if group[0].is_true_up else "", text=3)
        totals = [row(heading, dollars(_amount(group))) for heading, group in groups.items() if group]
        yield section(
            "Total",
            ("Part", "Amount"),
            [
                *totals,
                row(who_owes(_amount(lines)) or "Nothing is owed", dollars(_amount(lines)), total=True),
            ],
        )

    def _imbalances(self, seller: int) -> Iterator[Section]:
        rows = [
            row(
                pool.option_name,
                *map(gas, (pool.billed, pool.unbilled, pool.movement, pool.wbs_gas)),
                number(pool.base_adcq * pool.days),
                gas(pool.dth),
                imbalance=pool.pk,
            )
            for pool in self.pools[seller]
        ]
        columns = (
            "Option",
            "Billed",
            "+ Unbilled",
            "+ Into storage",
            "− WBS gas",
            "− Base ADCQ × days",
            "= Imbalance",
        )
        basis = "their own weather" if self.reckoning.unbilled_at_weather else "their planned figure"
        note = f"Days not yet billed count at {basis}, and are trued up when their bills arrive."
        if rows:
            yield section(f"The imbalance for {self.month.name}, in Dth", columns, rows, note)

    def _rate(self, seller: int) -> Iterator[Section]:
        reckoning = self.reckoning
        if reckoning.cashout_rate is not None and any(
            line.kind in AT_CASHOUT_RATE for line in self.lines[seller]
        ):
            figures = map(price, (reckoning.index, reckoning.wacot, reckoning.fuel, reckoning.cashout_rate))
            days = len(reckoning.daily_highs)
            note = f"The index is the mean of the highest daily midpoints, over {days} days."
            note += f" A gap in the prices was waived: {reckoning.waiver}" if reckoning.waiver else ""
            columns = ("Month", "Index", "+ Adjusted WACOT", "+ Fuel", "= Cash-out rate")
            yield section("The cash-out rate, per Dth", columns, [row(self.month.name, *figures)], note)

    def _methods(self, seller: int) -> Iterator[Section]:
        months = {self.month, *(line.flow_month for line in self.lines[seller] if line.imbalance_id)}
        return methods(self.reckonings[month] for month in months)

    def _rollover(self, seller: int) -> Iterator[Section]:
        live = {pool.option for pool in self.pools[seller] if pool.method == ROLLOVER or pool.buyout}
        balances = {
            self.tariff.option_name(pool.option, self.month): each
            for pool, each in sorted(self.balances.items())
            if pool.seller_id == seller and (each.dth or pool.option in live)
        }
        if balances:
            yield rollover_section(balances)

    def _storage(self, seller: int) -> Iterator[Section]:
        columns = ("Month", "Opening", "+ Bought", "− Sold", "+ Injected", "− Withdrawn", "= Closing")
        for pool in self.pools[seller]:
            if pool.option == FUNCTIONAL_STORAGE:
                moved = max(pool.movement, 0), max(-pool.movement, 0)
                figures = (pool.opening_inventory, pool.purchase, -pool.sale, *moved, pool.closing_inventory)
                yield section(
                    "The storage account, in Dth", columns, [row(self.month.name, *map(gas, figures))]
                )

    def _shortfalls(self, seller: int) -> Iterator[Section]:
        own = [line for line in self.lines[seller] if line.kind == SHORTFALL and not line.is_true_up]
        yield from deliveries_section(self.deliveries.get(seller, []), own[0].shortfall if own else None)


def netted(lines: list[LedgerLine]) -> list[LedgerLine]:
    """The lines of a close and its revisions, as one close would have posted them. They are not saved."""
    net: dict[object, LedgerLine] = {}
    for line in lines:
        key = line.pk if line.kind == ADJUSTMENT else (line.flow_month, line.pool, line.kind)
        net[key], before = copy(line), net.get(key)
        if before:
            net[key].dth += before.dth
            net[key].amount += before.amount
            net[key].what_changed = f"{before.what_changed} On revision: {line.what_changed}".strip()
        if not line.is_true_up:
            net[key].what_changed = ""  # the whole of the close's own month, and no difference
    return [line for line in net.values() if line.dth or line.amount]


def item(line: LedgerLine) -> str:
    return line.reason if line.kind == ADJUSTMENT else line.get_kind_display()


def _posting(line: LedgerLine) -> Row:
    figures = gas(line.dth), price(line.rate), dollars(line.amount)
    return row(
        item(line), line.option_name, str(line.flow_month), *figures, note=line.what_changed, line=line.pk
    )


def _amount(lines: list[LedgerLine]) -> Decimal:
    return sum((line.amount for line in lines), Decimal(0))
