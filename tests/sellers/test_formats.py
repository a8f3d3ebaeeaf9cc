"""Stored JSON and Parquet say which format they are in, and jobs outlive an upgrade."""

import inspect
import io
import json

import polars as pl
import pytest
from django.db import connection

from sellers import jobs
from sellers.access import Role
from sellers.db import frames
from sellers.db.formats import NewerFormat
from sellers.jobs import running
from sellers.jobs.kinds import find
from sellers.models import Job

FRAME = pl.DataFrame({"ccf": [1, 2]})
RELEASED_JOBS = {
    "balancing.jobs.run": ["request"],
    "balancing.jobs.run_as_supervisor": ["request"],
    "balancing.jobs.redetermine_profiles": ["reason", "account"],
    "balancing.unattended.nightly.verify_books": ["night"],
    "balancing.unattended.runs.run_due": ["request", "seen"],
    "sellers.files.drop.empty_folder": [],
    "sellers.files.jobs.preview_upload": ["upload_id"],
    "sellers.files.jobs.load_upload": ["upload_id", "hold", "again", "remember"],
    "sellers.files.jobs.reverse_upload": ["upload_id", "reason"],
}


def parquet(**options):
    buffer = io.BytesIO()
    FRAME.write_parquet(buffer, **options)
    return buffer.getvalue()


def store_arguments(job, text):
    connection.cursor().execute("UPDATE sellers_job SET arguments = %s WHERE id = %s", [text, job.pk])


@pytest.mark.parametrize("read", [frames.unpack, lambda packed: frames.scan([packed]).collect()])
def test_parquet_without_a_format_is_read_and_a_newer_format_is_refused(read):
    assert pl.read_parquet_metadata(frames.pack(FRAME))["citygate_format"] == "1"
    assert read(parquet()).equals(FRAME)
    with pytest.raises(NewerFormat, match=r"format 99.*Install the newer version"):
        read(parquet(metadata={"citygate_format": "99"}))


def test_json_is_stored_with_its_format_and_read_without_it(db):
    job = Job.objects.create(arguments={"month": "2021-01"})
    Job.objects.update(result={"rows": 3})
    with connection.cursor() as cursor:
        cursor.execute("SELECT arguments, result FROM sellers_job")
        stored = [json.loads(text) for text in cursor.fetchone()]
    assert stored == [{"month": "2021-01", "_format": 1}, {"rows": 3, "_format": 1}]
    assert Job.objects.get().arguments == {"month": "2021-01"}
    store_arguments(job, '{"month": "2020-12"}')
    assert Job.objects.get().arguments == {"month": "2020-12"}


def test_json_in_a_newer_format_is_refused_and_its_job_waits_for_a_newer_worker(signed_in):
    job = jobs.start(in_parts, "Later", None)
    store_arguments(job, '{"_format": 99}')
    with pytest.raises(NewerFormat, match="the arguments of this job in format 99"):
        jobs.run(job.pk)
    assert list(Job.objects.values_list("state", "attempts")) == [("queued", 0)]
    page = signed_in("viewer").get(job.get_absolute_url())
    assert page.status_code == 503
    assert "Install the newer version" in page.content.decode()


@pytest.mark.parametrize("kind", RELEASED_JOBS)
def test_a_job_that_the_release_queued_still_finds_a_handler_for_its_arguments(kind):
    handler, _ = find(kind)
    inspect.signature(handler).bind(Job(), **dict.fromkeys(RELEASED_JOBS[kind]))


@jobs.kind(Role.CLERK)
def in_parts(job):
    return jobs.FanOut(None, 2, say_version, gather)


def say_version(plan, number):
    return running.VERSION.encode()


def gather(job, plan, results):
    return jobs.Outcome(" ".join(bytes(each).decode() for each in results))


old_path = in_parts


def test_a_job_queued_under_a_handlers_old_path_runs(run_jobs):
    Job.objects.create(kind=f"{__name__}.old_path")
    assert [job.state for job in run_jobs()] == ["done"]


def test_a_job_half_done_at_an_upgrade_starts_again_and_mixes_no_versions(db, monkeypatch):
    job = jobs.start(in_parts, "Half done", None)
    jobs.run(job.pk)
    running.run_part(job.pk, 0)
    monkeypatch.setattr(running, "VERSION", "99.0")
    running.run_part(job.pk, 1)
    assert job.parts.filter(result=None).count() == 1
    jobs.run(job.pk)
    for number in (0, 1):
        running.run_part(job.pk, number)
    jobs.run(job.pk)
    assert Job.objects.get().message == "99.0 99.0"
