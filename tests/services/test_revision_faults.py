"""Whatever breaks, a revision is posted once, and ends on the worked year's figures."""

from collections import Counter

import pytest

from tests.opening_months import expected
from tests.services.test_faults import LAST_WRITE, READING
from tests.serving import wait_for

pytestmark = pytest.mark.services

CLOSE_ON_A_WRONG_RATE = """
import io
from datetime import date
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from balancing import jobs
from balancing.drafts.scope import Request
from sellers.models import Rate
from sellers.month import Month

rate = Rate.objects.get(name="wacot", from_month="2014-02")
right, rate.value = rate.value, rate.value + 1
rate.save(by="clerk")
call_command("close", "2014-02", stdout=io.StringIO())
rate.value = right
rate.save(by="clerk")
boss = User.objects.create_user("boss")
boss.groups.add(Group.objects.get(name="supervisor"))
print(jobs.start(Request("close", Month(2014, 2), date.today(), revise="A wrong WACOT", replaces=1), boss).pk)
"""


def net(lines):
    sums = Counter()
    for *key, dth, amount in lines:
        sums.update({(*key, "dth"): dth, (*key, "amount"): amount})
    return sums


def assert_revised_once(rig, job):
    assert rig.ended(job) == "done", rig.message(job)
    assert net(rig.verified("ledger")) == net(expected("ledger", "2014-02"))
    assert rig.count("balancing_close") == 2
    revised = "SELECT count(DISTINCT seller_id) FROM balancing_ledgerline WHERE batch = 2"
    assert rig.one("SELECT count(supersedes_id) FROM balancing_document") == rig.one(revised) > 0


def test_a_revisions_worker_killed_while_reading_while_writing_and_after_the_commit(before):
    rig = before("close")
    job = int(rig.python(CLOSE_ON_A_WRONG_RATE))
    with rig.hold(READING) as lock:
        worker = rig.worker()
        rig.held_up(lock, 2)
        rig.kill(worker, whole=False)
        writing = rig.hold(LAST_WRITE)

    stuck = rig.held_up(writing)
    rig.kill(worker, whole=True)
    rig.cut(stuck)
    assert rig.count("balancing_close") == 1

    worker = rig.worker()
    rig.held_up(writing)
    ending = rig.hold(f"SELECT FROM sellers_job WHERE id = {job} FOR UPDATE")
    writing.close()
    rig.held_up(ending)
    rig.kill(worker, whole=False)
    ending.close()

    assert_revised_once(rig, job)
    assert "already revised" in rig.message(job)


def test_a_revision_delivered_twice(before):
    rig = before("close")
    job = int(rig.python(CLOSE_ON_A_WRONG_RATE))
    writing = rig.hold(LAST_WRITE)
    rig.send("run_job", job_id=job)
    rig.worker()
    rig.held_up(writing)
    rig.send("run_job", job_id=job)
    rig.send("run_part", job_id=job, number=0)
    wait_for(lambda: not rig.redis.llen("citygate"), "the second deliveries")
    writing.close()
    assert_revised_once(rig, job)
    assert rig.message(job).startswith("Revised the close of 2014-02, as version 2")
