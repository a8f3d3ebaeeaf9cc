"""Compares every seal with what is on file now, and names each record that differs."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import polars as pl
from django.core.exceptions import ObjectDoesNotExist
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from balancing.models import Seal
from balancing.seals import canonical, sections
from balancing.seals.sections import SMALL_ROWS, Section, fact_tables, frozen_tables
from sellers.models import Change, Replaced
from sellers.planning.batch import map_in_threads

MOST_NAMED = 20  # of one section, or one table
UNREADABLE = (pl.exceptions.PolarsError, ValueError, TypeError, KeyError, AttributeError)


def alterations() -> Iterator[str]:
    """Each record that was changed, deleted or added other than through Citygate."""
    sealed_ids: dict[str, list[str]] = defaultdict(list)
    before = Seal(number=0, digest="")
    numbers = list(Seal.objects.order_by("number").values_list("number", flat=True))
    for seal, differences in map_in_threads(lambda at: _checked(numbers[at]), len(numbers)):
        if seal.number != before.number + 1:
            last = f" to {seal.number - 1}" if seal.number > before.number + 2 else ""
            yield f"Seal {before.number + 1}{last} was deleted."
        elif seal.previous != before.digest:
            yield f"{seal} does not follow from the seal before it: one of the two was changed."
        before = seal
        if seal.digest != seal.calculate_digest():
            yield f"{seal} was changed or forged: it no longer matches its own fingerprint."
        yield from differences
        with suppress(*UNREADABLE):  # which is among the differences
            for section in seal.sections:
                sealed_ids[section["table"]].append(section["ids"])
    for table, model in frozen_tables().items():
        if not model.sealed_later:
            yield from _at_most(_unsealed(model, sealed_ids[table]))
    yield from _at_most(_miscounted_facts())


def missing_seals(digests: Sequence[str]) -> Iterator[str]:
    """Whoever can alter the database can also make every seal again, but not one that was kept elsewhere."""
    for digest in digests:
        if not Seal.objects.filter(digest__startswith=digest).exists():
            yield (
                f"The seal {digest} is not in these books: either it is mistyped, or they were rewritten "
                "or restored from a backup older than it."
            )


def _checked(number: int) -> tuple[Seal, list[str]]:
    """A seal, and how the records that it covers differ from it."""
    seal, differences = Seal.objects.get(number=number), list[str]()
    since = f"after seal {seal.number} ({seal.what}, {timezone.localtime(seal.at):%Y-%m-%d %H:%M})"
    try:
        for section in seal.sections:
            differences += _at_most(f"{each} {since}." for each in _differences(section))
    except UNREADABLE:
        differences.append(f"{seal} cannot be read.")
    return seal, differences


def _differences(section: Section) -> Iterator[str]:
    table, ids = section["table"], canonical.ids_in(section["ids"])
    model = frozen_tables().get(table) or fact_tables().get(table)
    if model is None or not set(section["columns"]) <= set(sections.columns_of(model)):
        yield f"The table {table}, or a column of it, was removed"
        return
    try:
        if "changes" in section:
            rows = sections.read_facts(
                fact_tables()[table], (ids[0], ids[-1]), section["changes"], section["columns"]
            )
        else:
            rows = sections.read_frozen(frozen_tables()[table], ids, section["columns"])
    except UNREADABLE:
        yield f"{_among(model, ids)} was given a value that cannot be read"
        return
    now = sections.section_of(model, section["columns"], rows)
    if now["sha256"] == section["sha256"]:
        return
    deleted, added = sorted({*ids} - {*rows.ids}), sorted({*rows.ids} - {*ids})
    yield from (f"{_title(model)} {pk} was deleted" for pk in deleted)
    yield from (f"{_named(model, pk)} was added" for pk in added)
    if not (deleted or added):
        yield from (f"{record} was changed" for record in _changed(model, rows.ids, section, now))


def _changed(model: type[Model], ids: Sequence[int], sealed: Section, now: Section) -> list[str]:
    old, new = (
        [side["checks"][at : at + 8] for at in range(0, len(side["checks"]), 8)] for side in (sealed, now)
    )
    if old == new or len(old) != len(new):
        return [_among(model, ids)]
    size = 1 if len(ids) <= SMALL_ROWS else SMALL_ROWS
    places = [at for at, check in enumerate(old) if check != new[at]]
    return [_among(model, ids[at * size : (at + 1) * size]) for at in places]


def _unsealed(model: type[Model], sealed_ids: list[str]) -> Iterator[str]:
    ids = sections.ids_of(model, after=-(2**62))
    position = 0  # the ids before it are accounted for
    for first, last in [*sorted(canonical.spans(",".join(sealed_ids))), (2**63, 2**63)]:
        for pk in ids[position : bisect_left(ids, first)]:
            yield f"{_named(model, pk)} is in no seal: it was added outside Citygate, or its seal is gone."
        position = max(position, bisect_right(ids, last))


def _miscounted_facts() -> Iterator[str]:
    """Finds the changes whose rows do not number what they should.

    Each change says how many rows it wrote. One statement, so that a load under way cannot upset it.
    """
    changes, replaced = Change._meta.db_table, Replaced._meta.db_table
    for table, model in fact_tables().items():
        with connection.cursor() as cursor:
            cursor.execute(
                f"""SELECT change_id, sum(written), sum(on_file) FROM (
                    SELECT id AS change_id, "new" + replaced AS written, 0 AS on_file
                    FROM {changes} WHERE fact = %(fact)s
                    UNION ALL SELECT change_id, 0, count(*) FROM {table} GROUP BY change_id
                    UNION ALL SELECT made_by_id, 0, count(*) FROM {replaced}
                    WHERE fact = %(fact)s GROUP BY made_by_id
                ) AS counts GROUP BY change_id HAVING sum(written) <> sum(on_file) ORDER BY change_id""",
                {"fact": model._meta.label_lower},
            )
            miscounted = cursor.fetchall()
        for change, written, on_file in miscounted:
            yield (
                f"{_title(model)} rows were {'added' if on_file > written else 'deleted'} outside Citygate: "
                f"change {change} wrote {written:,}, and {on_file:,} are on file or in its history."
            )


def _at_most(messages: Iterator[str]) -> Iterator[str]:
    yield from islice(messages, MOST_NAMED)
    if next(messages, None):
        yield f"More records differ in the same way as the {MOST_NAMED} above."


def _title(model: type[Model]) -> str:
    name = str(model._meta.verbose_name)
    return name[0].upper() + name[1:]


def _among(model: type[Model], ids: Sequence[int]) -> str:
    if ids[0] == ids[-1]:
        return _named(model, ids[0])
    return f"At least one of the {model._meta.verbose_name_plural} numbered {ids[0]} to {ids[-1]}"


def _named(model: type[Model], pk: int) -> str:
    try:
        return f"{_title(model)} {pk} ({model._base_manager.get(pk=pk)})"
    except (ObjectDoesNotExist, *UNREADABLE):  # what was altered may be what describes it
        return f"{_title(model)} {pk}"
