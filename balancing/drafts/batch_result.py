"""One batch's share of a run."""

import io
import json
import zipfile
from collections.abc import MutableMapping
from dataclasses import asdict, dataclass, field
from typing import Any

import polars as pl

from balancing import detail
from balancing.drafts import schemas
from balancing.drafts.spool import Spool
from sellers.db import frames
from sellers.models import Profile
from sellers.month import Month
from sellers.refusal import Problem
from storage.planning import OptionPlans, Table


class _Frame:
    """One of a batch result's frames. It takes only the schema's columns, and is empty until it is set."""

    def __init__(self, name: str, schema: pl.Schema) -> None:
        self.name, self.schema = name, schema

    def __get__(self, part: "BatchResult", owner: type | None = None) -> pl.DataFrame:
        return part[self.name] if self.name in part else pl.DataFrame(schema=self.schema)

    def __set__(self, part: "BatchResult", frame: pl.DataFrame) -> None:
        part.packed.pop(self.name, None)
        part[self.name] = frame.select(self.schema.names()).cast(self.schema)


@dataclass
class BatchResult:
    """What one batch of customers adds to a notice or close.

    Frames are held packed, and on disk if large, so that years of a million customers fit in one process.
    """

    packed: MutableMapping[str, bytes] = field(default_factory=Spool)
    problems: list[Problem] = field(default_factory=list)
    shares_needed: list[tuple[str, Month]] = field(default_factory=list)

    profiles = _Frame("profiles", pl.Schema(frames.schema(Profile)))
    notice_pools = _Frame("pools", schemas.NOTICE_POOLS)
    members = _Frame("members", schemas.MEMBERS)
    not_offered = _Frame("not_offered", schemas.NOT_OFFERED)
    close_pools = _Frame("pools", schemas.CLOSE_POOLS)
    fees = _Frame("fees", schemas.FEES)
    billed_groups = _Frame("billed_groups", schemas.BILLED_GROUPS)
    last_year = _Frame("last_year", schemas.LAST_YEAR)

    def detail(self, month: Month) -> pl.DataFrame:
        return _detail(month).__get__(self)

    def set_detail(self, month: Month, customers: pl.DataFrame) -> None:
        _detail(month).__set__(self, customers)

    def packed_detail(self, month: Month) -> bytes | None:
        return self.packed.get(_detail(month).name)

    def set_rebilled(self, month: Month, before: pl.DataFrame, now: pl.DataFrame) -> None:
        """Notes that these rows are all that can differ from the month's stored detail. There may be none."""
        self.packed[f"before {month}"], self.packed[f"now {month}"] = frames.pack(before), frames.pack(now)

    def rebilled(self, month: Month) -> tuple[pl.DataFrame, pl.DataFrame] | None:
        """The rebilled customers' detail, before and now; None if everyone was worked out."""
        return (self[f"before {month}"], self[f"now {month}"]) if f"now {month}" in self else None

    def option_plans(self, table: Table) -> pl.DataFrame:
        """The WBSV allocations or storage plans that were worked out for the first time."""
        return self[table.__name__] if table.__name__ in self else pl.DataFrame(schema=frames.schema(table))

    def __setitem__(self, name: str, frame: pl.DataFrame) -> None:
        if frame.height:
            self.packed[name] = frames.pack(frame)

    def __getitem__(self, name: str) -> pl.DataFrame:
        return frames.unpack(self.packed[name])

    def __contains__(self, name: str) -> bool:
        return name in self.packed

    def add_plans(self, plans: OptionPlans) -> None:
        """Takes what the batch determined for the first time, to be frozen with the run."""
        self.profiles = plans.profiles.new
        for table, rows in plans.new.items():
            self[table.__name__] = rows
        self.problems += plans.profiles.problems
        self.shares_needed += plans.shares_needed

    def dump(self) -> bytes:
        notes = [[asdict(each) for each in self.problems], [(n, m.key) for n, m in self.shares_needed]]
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, data in self.packed.items():
                archive.writestr(name, data)
            archive.writestr("notes", json.dumps(notes))
        return buffer.getvalue()

    @classmethod
    def load(cls, data: bytes | memoryview) -> "BatchResult":
        packed = Spool()
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            packed.update((name, archive.read(name)) for name in archive.namelist())
        problems, shares = json.loads(packed.pop("notes"))
        return cls(
            packed, [Problem(**each) for each in problems], [(n, Month.from_key(m)) for n, m in shares]
        )


def _detail(month: Month) -> _Frame:
    return _Frame(f"detail {month}", detail.SCHEMA)


def added_up(parts: list[BatchResult], name: str, *keys: str) -> list[dict[str, Any]]:
    """The rows of the parts' frames of that name, with those that share their keys summed."""
    named_frames = [part[name] for part in parts if name in part]
    return (
        pl.concat(named_frames, how="diagonal").group_by(keys).sum().sort(keys).to_dicts()
        if named_frames
        else []
    )
