import pytest
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db import transaction

from sellers import jobs
from sellers.access import Role
from sellers.jobs.running import run_part
from sellers.models import Job
from sellers.refusal import Problem, Refusal

pytestmark = pytest.mark.django_db


@jobs.kind(Role.CLERK)
def add_group(job, *, name):
    Group.objects.create(name=name)
    jobs.report(job, "Adding", done=1, total=4)
    return jobs.Outcome(f"Added by {job.by}.", link="/there/")


@jobs.kind(Role.CLERK)
def refuse(job):
    raise Refusal(Problem("rate", "No WACOT.", "Enter it.", {"month": "2020-01"}))


@jobs.kind(Role.CLERK)
def finish_then_break(job):
    with transaction.atomic():
        jobs.finish(job, jobs.Outcome("Posted."))
        raise ZeroDivisionError


@jobs.kind(Role.CLERK)
def spell(job, *, word):
    return jobs.FanOut(word, len(word), capital, join)


def capital(word, number):
    if word[number] == "?":
        raise Refusal(Problem("letter", "Not a letter.", "Remove it."))
    return word[number].upper().encode()


def join(job, word, letters):
    return jobs.Outcome(b"".join(letters).decode())


def unmarked(job):
    raise AssertionError


def member(role):
    user = User.objects.create_user(role)
    user.groups.add(Group.objects.get_or_create(name=role)[0])
    return user


def test_a_job_records_its_progress_and_outcome(run_jobs):
    jobs.start(add_group, "Add", member("clerk"), name="new")
    [job] = run_jobs()
    assert (job.state, job.message, job.link) == ("done", "Added by clerk.", "/there/")
    assert jobs.progress_of(job) == jobs.Progress("Adding", 25)


def test_a_second_delivery_does_nothing():
    job = jobs.start(add_group, "Add", None, name="new")
    jobs.run(job.pk)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.attempts, job.message) == ("done", 1, "Added by the schedule.")


def test_the_role_is_needed_to_start_and_again_to_run(run_jobs):
    with pytest.raises(PermissionDenied):
        jobs.start(add_group, "Add", member("viewer"), name="new")
    clerk = member("clerk")
    jobs.start(add_group, "Add", clerk, name="new")
    clerk.groups.clear()
    [job] = run_jobs()
    assert (job.state, job.problems[0].code) == ("refused", "role")
    assert not Group.objects.filter(name="new").exists()


def test_a_refusal_is_kept_with_what_it_is_about(run_jobs):
    jobs.start(refuse, "Close", None)
    [job] = run_jobs()
    [problem] = job.problems
    assert (job.state, str(problem), problem.about) == (
        "refused",
        "No WACOT. Enter it.",
        {"month": "2020-01"},
    )


def test_an_outcome_is_undone_with_its_transaction_and_the_log_names_the_job(run_jobs, caplog):
    jobs.start(finish_then_break, "Post", None)
    [job] = run_jobs()
    assert job.state == "failed"
    assert "ZeroDivisionError" in job.message
    assert {record.job for record in caplog.records} == {f" [job {job.pk}]"}


def test_a_job_that_keeps_losing_its_worker_fails_visibly():
    job = jobs.start(add_group, "Add", None, name="new")
    Job.objects.update(state="running", attempts=3)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.state, Group.objects.filter(name="new").exists()) == ("failed", False)
    assert "stopped 3 times" in job.message


def test_parts_may_come_in_any_order_or_twice_and_the_end_waits_for_all():
    job = jobs.start(spell, "Spell", None, word="gas")
    jobs.run(job.pk)
    for number in (2, 0, 2):
        run_part(job.pk, number)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.state, jobs.progress_of(job).step) == ("running", "2 of 3 batches worked out")
    assert list(job.parts.order_by("number").values_list("attempts", flat=True)) == [1, 0, 1]
    run_part(job.pk, 1)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.message, job.parts.count()) == ("done", "GAS", 0)


def test_a_part_that_is_refused_ends_the_job(run_jobs):
    jobs.start(spell, "Spell", None, word="g?s")
    [job] = run_jobs()
    assert (job.state, job.problems[0].code, job.parts.count()) == ("refused", "letter", 0)


def test_a_part_that_keeps_losing_its_worker_fails_the_job():
    job = jobs.start(spell, "Spell", None, word="gas")
    jobs.run(job.pk)
    job.parts.filter(number=1).update(attempts=3)
    run_part(job.pk, 1)
    job.refresh_from_db()
    assert job.state == "failed"


def test_only_a_marked_function_is_a_job():
    with pytest.raises(LookupError):
        jobs.start(unmarked, "No", None)
