"""Whatever breaks, the figures end as the worked year has them, posted once, and `verify` passes."""

import json

import pytest

from sellers.db.lock import LOCK_NUMBER
from tests.opening_months import MARCH_USAGE, expected
from tests.serving import wait_for

pytestmark = pytest.mark.services

REPORTS = {"notice": "notices", "close": "ledger"}
READING = "LOCK sellers_bill"
LAST_WRITE = "LOCK sellers_act IN EXCLUSIVE MODE"
POSTED = {"notice": "balancing_notice", "close": "balancing_close"}


def assert_done_once(rig, kind, job):
    assert rig.ended(job) == "done", rig.message(job)
    assert rig.verified(REPORTS[kind]) == expected(REPORTS[kind], "2014-02")
    assert rig.count(POSTED[kind]) == 1


@pytest.mark.parametrize("kind", ["notice", "close"])
def test_a_worker_killed_while_reading_while_writing_and_after_the_commit(before, kind):
    rig = before(kind)
    worker = rig.worker()
    with rig.hold(READING) as lock:
        [job] = rig.start(kind)
        rig.held_up(lock, 2)  # two batches at once: the run is spread
        rig.kill(worker, whole=False)
        writing = rig.hold(LAST_WRITE)

    stuck = rig.held_up(writing)
    rig.kill(worker, whole=True)
    rig.cut(stuck)
    assert rig.count(POSTED[kind]) == 0

    worker = rig.worker()
    rig.held_up(writing)
    ending = rig.hold(f"SELECT FROM sellers_job WHERE id = {job} FOR UPDATE")
    writing.close()
    rig.held_up(ending)
    assert rig.count(POSTED[kind]) == 1
    rig.kill(worker, whole=False)
    ending.close()

    assert_done_once(rig, kind, job)
    assert "already" in rig.message(job)


@pytest.mark.parametrize("when", ["checking", "storing", "committed"])
def test_a_worker_killed_during_a_load(before, when):
    rig = before("close")
    rig.citygate("close", "2014-02")
    bills, changes = rig.count("sellers_bill"), rig.count("sellers_change")
    worker = rig.worker()
    # By the time that it writes bills, a load has written its upload and its change.
    lock = rig.hold(READING if when == "checking" else "LOCK sellers_bill IN EXCLUSIVE MODE")
    job = rig.start_load("usage", MARCH_USAGE)
    stuck = rig.held_up(lock)
    if when == "committed":
        storing, lock = lock, rig.hold(f"SELECT FROM sellers_job WHERE id = {job} FOR NO KEY UPDATE")
        storing.close()
        stuck = rig.held_up(lock)
    rig.kill(worker, whole=False)
    rig.cut(stuck)
    if when == "storing":
        assert (rig.count("sellers_bill"), rig.count("sellers_change")) == (bills, changes)
    lock.close()

    assert rig.ended(job) == "done", rig.message(job)
    assert (rig.count("sellers_change"), rig.one("SELECT attempts FROM sellers_job")) == (changes + 1, 2)
    rig.python("from tests.opening_months import play; play('notice 2014-05', after='notice 2014-04')")
    assert rig.verified("ledger", "2014-03") == expected("ledger", "2014-03")


def test_a_job_whose_worker_always_dies_fails_visibly_and_posts_nothing(before):
    rig = before("close")
    worker = rig.worker()
    writing = rig.hold(LAST_WRITE)
    [job] = rig.start("close")
    for _ in range(3):
        stuck = rig.held_up(writing)
        rig.kill(worker, whole=False)
        rig.cut(stuck)
    writing.close()
    assert rig.ended(job) == "failed"
    assert "stopped 3 times" in rig.message(job)
    assert rig.verified("ledger") == []


def test_a_task_delivered_twice(before):
    rig = before("close")
    rig.worker()
    writing = rig.hold(LAST_WRITE)
    [job] = rig.start("close")
    rig.send("run_job", job_id=job)
    rig.held_up(writing)
    rig.send("run_job", job_id=job)
    rig.send("run_part", job_id=job, number=0)
    wait_for(lambda: not rig.redis.llen("citygate"), "the second deliveries")
    assert rig.one("SELECT max(attempts) FROM sellers_jobpart") == 1
    writing.close()
    assert_done_once(rig, "close", job)
    assert rig.message(job).startswith("Closed 2014-02")
    assert rig.one("SELECT attempts FROM sellers_job") == 1


def test_two_clerks_closing_at_once(before):
    rig = before("close")
    rig.worker()
    with rig.hold(f"SELECT pg_advisory_xact_lock({LOCK_NUMBER})") as lock:
        first, second = rig.start("close", by=("first", "second"))
        rig.held_up(lock, 2)
    assert rig.ended(first) == "done"
    assert_done_once(rig, "close", second)
    assert sorted(rig.message(job)[:14] for job in (first, second)) == ["2014-02 is alr", "Closed 2014-02"]


def test_two_beats_run_a_scheduled_close_once(before):
    rig = before("close")
    rig.python("from tests.books import let_the_schedule_catch_up as allow; allow()")
    rig.beat()
    rig.beat()

    def senders():
        headers = [json.loads(message)["headers"] for message in rig.redis.lrange("citygate", 0, -1)]
        return {each["origin"] for each in headers if each["task"] == "citygate.start_due"}

    wait_for(lambda: len(senders()) == 2, "both beats")
    rig.worker()
    closes = "SELECT array_agg(id) FROM sellers_job WHERE title = 'Close of February 2014'"
    [job] = wait_for(lambda: rig.one(closes), "the scheduled close")
    assert rig.ended(job) == "done"
    assert rig.verified("ledger") == expected("ledger", "2014-02")
    assert rig.one(closes) == [job]


def test_redis_restarted_empty_with_a_job_waiting_and_again_in_the_middle_of_it(before):
    rig = before("close")
    rig.database.execute("INSERT INTO balancing_schedule VALUES (1, false, 5, 20)")
    rig.beat()
    [job] = rig.start("close")
    rig.stop_redis()
    rig.start_redis()
    rig.worker()
    with rig.hold(READING) as lock:
        rig.held_up(lock, 2, resuming=False)  # only beat can have brought the job back
        rig.stop_redis()
        rig.start_redis()
    assert_done_once(rig, "close", job)


def test_a_job_started_while_redis_is_down(before):
    rig = before("notice")
    rig.stop_redis()
    [job] = rig.start("notice")
    rig.database.execute("UPDATE sellers_job SET created_at = created_at - interval '1 minute'")
    rig.start_redis()
    rig.worker()
    assert_done_once(rig, "notice", job)


def test_the_database_connection_cut_while_reading_and_while_posting(before):
    rig = before("close")
    rig.worker()
    with rig.hold(READING) as lock:
        [job] = rig.start("close")
        rig.cut(rig.held_up(lock, 2))
        writing = rig.hold(LAST_WRITE)
    rig.cut(rig.held_up(writing))
    assert rig.count("balancing_ledgerline") == 0
    writing.close()
    assert_done_once(rig, "close", job)


def test_a_file_loaded_during_a_close_is_wholly_in_the_next_true_up(before):
    rig = before("close")
    rig.worker()
    with rig.hold("LOCK sellers_jobpart IN EXCLUSIVE MODE") as lock:  # begun, but no batch has read a bill
        [job] = rig.start("close")
        rig.held_up(lock)
        rig.citygate("load", "usage", MARCH_USAGE)
    assert_done_once(rig, "close", job)
    rig.python("from tests.opening_months import play; play('notice 2014-05', after='notice 2014-04')")
    assert rig.verified("ledger", "2014-03") == expected("ledger", "2014-03")
