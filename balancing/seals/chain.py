"""Adding a seal: after an act on the books, after the nightly check, and at an upgrade."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import polars as pl
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Max, Model
from django.dispatch import receiver

from balancing.models import Seal
from balancing.seals import canonical, sections
from balancing.seals.sections import columns_of, fact_tables, frozen_tables
from sellers.db import frames
from sellers.db.frozen import Frozen
from sellers.db.lock import writing
from sellers.models import Act, Change

MOST_HISTORY = 20_000  # rows of one table of facts or history; more are left to the night, not to a close
_act_under_way: ContextVar["ActUnderWay | None"] = ContextVar("act_under_way", default=None)


def latest_seal() -> Seal | None:
    return Seal.objects.defer("sections").order_by("number").last()


def seal_covering(record: Frozen) -> Seal | None:
    """The seal of the act that made a record, such as a close."""
    reached = {f"marks__{record._meta.db_table}__gte": record.pk}
    return Seal.objects.filter(**reached).defer("sections").order_by("number").first()


@contextmanager
def sealing() -> Iterator[None]:
    """`writing()` for an act on the books: what the block adds to any frozen table is sealed as it ends.

    A row slipped in before the block is left out, so `verify` goes on naming it.
    """
    with writing(), ThreadPoolExecutor(1) as hasher:
        if _act_under_way.get():
            yield
            return
        act = ActUnderWay(hasher)
        token = _act_under_way.set(act)
        try:
            yield
        finally:
            _act_under_way.reset(token)
        act.seal()


@receiver(frames.inserted)
def _hash_as_inserted(sender: type[Model], frame: pl.DataFrame, **signal: Any) -> None:
    if (act := _act_under_way.get()) and issubclass(sender, Frozen) and not sender.sealed_later:
        act.note(sender, frame)


def seal_history(what: str) -> Seal | None:
    """Seals the facts and history that no seal covers yet. They are read without holding up any writer."""
    while True:
        draft = SealDraft()
        draft.add_history(_highest_ids())
        if not draft.sections:
            return None
        with writing():
            if latest_seal() == draft.previous:
                return draft.save(what)


def seal_upgrade(**signal: Any) -> None:
    """Runs after every `migrate`, and seals the tables and columns that are new since the last seal.

    For books from before there were seals, that is all of them.
    """
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return  # part of the way, as when an old backup is restored
    with writing():
        draft, highest = SealDraft(), _highest_ids()
        known = draft.previous.columns if draft.previous else {}
        posted = [table for table, model in frozen_tables().items() if not model.sealed_later]
        if known == draft.columns or not (known or any(highest[table] for table in posted)):
            return
        for table, model in frozen_tables().items():
            key, *others = draft.columns[table]
            if table not in known and table in posted:
                draft.add(model, sections.ids_of(model))
            elif table in known and (added := [name for name in others if name not in known[table]]):
                ids = sections.ids_of(model)
                ids = ids[: bisect_right(ids, draft.marks.get(table, 0))]
                draft.sections += sections.frozen_sections(model, ids, [key, *added])
        draft.add_history(highest)
        draft.save("Upgrade of the database" if known else "Upgrade: the books as they stood")


class SealDraft:
    """The next seal, while its sections are gathered."""

    def __init__(self) -> None:
        self.previous = latest_seal()
        self.marks: dict[str, int] = dict(self.previous.marks) if self.previous else {}
        self.columns = {table: columns_of(model) for table, model in frozen_tables().items()}
        self.sections: list[sections.Section] = []

    def add(self, model: type[Frozen], ids: Sequence[int], hashed: Sequence[sections.Section] = ()) -> None:
        """Reads the rows, but for those at the start that are `hashed` already."""
        table, done = model._meta.db_table, 0
        for section in hashed:
            covered = canonical.ids_in(section["ids"])
            if not _same(ids[done : done + len(covered)], covered):
                break
            self.sections.append(section)
            done += len(covered)
        self.sections += sections.frozen_sections(model, ids[done:], self.columns[table])
        if ids:
            self.marks[table] = max(ids[-1], self.marks.get(table, 0))

    def add_history(self, highest: dict[str, int], most: int | None = None) -> None:
        """Adds the facts, and the frozen tables that are written between acts, such as the audit log."""
        for table, model in frozen_tables().items():
            mark = self.marks.get(table, 0)
            if model.sealed_later and highest[table] > mark and not (most and highest[table] - mark > most):
                self.add(model, sections.ids_of(model, after=mark))
        last_changes = dict(Change.objects.values_list("fact").annotate(Max("id")))
        for table, fact in fact_tables().items():
            mark, last = self.marks.get(table, 0), last_changes.get(fact._meta.label_lower, 0)
            if last > mark and not (most and highest[table] > most):
                self.sections += sections.fact_sections(fact, [mark + 1, last], highest[table])
                self.marks[table] = last

    def save(self, what: str) -> Seal:
        seal = Seal(
            number=self.previous.number + 1 if self.previous else 1,
            what=what,
            previous=self.previous.digest if self.previous else "",
            columns=self.columns,
            marks=self.marks,
            sections=self.sections,
        )
        seal.digest = seal.calculate_digest()
        seal.save(force_insert=True)
        return seal


class ActUnderWay:
    """Tells the rows that an act adds from those that were there before it."""

    def __init__(self, hasher: Executor) -> None:
        self.hasher, self.before = hasher, _highest_ids()
        # A table keyed by a link, as WBSV allocations are by profile, also gains rows below its highest id.
        self.linked = {
            table: sections.id_column(model)
            for table, model in frozen_tables().items()
            if model._meta.pk.is_relation and self.before[table]
        }
        self.hashing: dict[str, list[Future[sections.Section]]] = defaultdict(list)

    def note(self, model: type[Frozen], frame: pl.DataFrame) -> None:
        """Hashes inserted rows while the database takes the next, which also saves reading them back."""
        if frame.height > sections.SMALL_ROWS and (rows := sections.as_inserted(model, frame)) is not None:
            self.hashing[model._meta.db_table].append(self.hasher.submit(sections.frame_section, model, rows))

    def seal(self) -> None:
        draft, highest = SealDraft(), _highest_ids()
        for table, model in frozen_tables().items():
            if model.sealed_later:
                continue
            hashed = [each.result() for each in self.hashing[table]]
            if table in self.linked:
                if model._base_manager.count() > len(self.linked[table]):
                    ids = sections.id_column(model)
                    draft.add(
                        model, ids.filter(~ids.is_in(self.linked[table].implode())).sort().to_list(), hashed
                    )
            elif highest[table] > self.before[table]:
                draft.add(model, sections.ids_of(model, after=self.before[table]), hashed)
        acts = Act.objects.filter(id__gt=self.before[Act._meta.db_table], on_books=True)
        what = acts.order_by("id").values_list("what", flat=True).last()
        if what or draft.sections:
            draft.add_history(highest, MOST_HISTORY)
            draft.save(what or "Records were added")


def _same(ids: Sequence[int], others: Sequence[int]) -> bool:
    return ids == others or list(ids) == list(others)  # a range never equals a list


def _highest_ids() -> dict[str, int]:
    """The highest id of every frozen table and every table of facts, in one query."""
    tables = {**frozen_tables(), **fact_tables()}
    cells = [f'(SELECT max("{model._meta.pk.column}") FROM "{table}")' for table, model in tables.items()]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(cells)}")
        return {table: last or 0 for table, last in zip(tables, cursor.fetchone(), strict=True)}
