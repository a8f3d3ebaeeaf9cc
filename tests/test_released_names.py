"""A program written against the release still finds the names that have since changed."""

from pkgutil import resolve_name

import polars as pl
import pytest
from django.test.utils import isolate_apps

from sellers.models import Fact, Weather

RENAMED = {
    "balancing.closing.months:closed_months_reached": "balancing.closing.months:closed_months_affected",
    "balancing.explain.sight:Sight": "balancing.explain.visibility:Visibility",
    "balancing.runs.answers:answer": "balancing.runs.answers:cached_result",
    "balancing.runs.draft:Draft.lack": "balancing.drafts.draft:Draft.block_on_missing",
    "balancing.runs.part:Part": "balancing.drafts.batch_result:BatchResult",
    "balancing.unattended.runs:Turn": "balancing.unattended.runs:ScheduledRun",
    "config.benchmark.course:Course": "config.benchmark.workload:Workload",
    "config.benchmark.data:MadeUp": "config.benchmark.data:SyntheticData",
    "config.look:UNFOLD": "config.admin_theme:UNFOLD",
    "config.services.pulse:give": "config.services.heartbeat:record",
    "sellers.files.columns:Holds.DAY": "sellers.files.columns:ColumnType.DAY",
    "sellers.files.columns:squeezed": "sellers.files.columns:match_key",
    "sellers.files.kept:copied": "sellers.files.file_store:copied",
    "sellers.jobs:Spread": "sellers.jobs:FanOut",
    "sellers.models.files:kept_path": "sellers.models.files:stored_path",
    "sellers.planning.batch:side_by_side": "sellers.planning.batch:map_in_threads",
}


@pytest.mark.parametrize(("released", "current"), RENAMED.items())
def test_a_released_name_is_the_same_thing_as_its_new_name(released, current):
    assert resolve_name(released) is resolve_name(current)


def test_reach_gives_a_facts_own_affected_months():
    assert Weather.reach == Weather.affected_months


@isolate_apps("sellers")
def test_a_fact_may_still_declare_its_months_by_overriding_reach():
    class Outage(Fact):
        affects_no_month = "Only in this test."

        class Meta:
            app_label = "sellers"

        @classmethod
        def reach(cls, before, after):
            return [*super().reach(before, after), [202101, 202102]]

    assert Outage.affected_months(pl.DataFrame(), pl.DataFrame()) == [[202101, 202102]]
