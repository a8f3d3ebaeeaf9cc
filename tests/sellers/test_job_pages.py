import pytest

from balancing.models import Schedule
from config.roles import install_roles
from sellers import jobs
from sellers.jobs import alerts
from sellers.models import Act, Job
from tests.sellers.test_jobs import add_group, finish_then_break, member, refuse

pytestmark = pytest.mark.django_db

SCHEDULE = "/admin/balancing/schedule/1/change/"


def test_a_job_s_page_shows_its_progress_and_polls_until_it_ends(client, run_jobs):
    client.force_login(clerk := member("clerk"))
    job = jobs.start(add_group, "Load <b>.csv", clerk, name="new")
    jobs.report(job, "Checking rows", 2, 5)
    waiting = client.get(job.get_absolute_url()).text
    assert all(each in waiting for each in ("Load &lt;b&gt;.csv", 'value="40"', "Checking rows", "hx-get"))
    run_jobs()
    done = client.get(job.get_absolute_url()).text
    assert ("Added by clerk." in done, 'href="/there/"' in done, "hx-get" in done) == (True, True, False)


def test_a_refusal_shows_its_cause_in_the_list_and_its_remedy_on_the_page(client, run_jobs):
    client.force_login(member("viewer"))
    job = jobs.start(refuse, "Close", None)
    run_jobs()
    assert "No WACOT." in client.get("/jobs/?state=refused").text
    assert "No WACOT." not in client.get("/jobs/?state=done").text
    assert "Enter it." in client.get(job.get_absolute_url()).text


def test_a_failure_needs_attention_until_a_clerk_dismisses_it(client, run_jobs):
    job = jobs.start(finish_then_break, "Post", clerk := member("clerk"))
    run_jobs()
    client.force_login(member("viewer"))
    assert client.post(job.get_absolute_url()).status_code == 403
    assert [each.title for each in alerts.troubles()] == ["Failed: Post"]
    client.force_login(clerk)
    client.post(job.get_absolute_url())
    assert alerts.troubles() == []


def test_the_list_takes_no_more_queries_for_more_jobs(client, django_assert_max_num_queries):
    client.force_login(clerk := member("clerk"))
    Job.objects.bulk_create(Job(title="Load", user=clerk) for _ in range(40))
    with django_assert_max_num_queries(8):
        assert client.get("/jobs/").text.count(">Load</a>") == 40


def test_only_a_supervisor_changes_the_schedule_and_only_to_days_that_every_month_has(client):
    install_roles()
    days = {"enabled": "on", "close_business_day": 3, "notice_day": 25}
    client.force_login(member("clerk"))
    assert client.post(SCHEDULE, days).status_code == 403
    client.force_login(member("supervisor"))
    assert "from 1 to 28" in client.post(SCHEDULE, {**days, "notice_day": 31}).text
    client.post(SCHEDULE, days)
    assert (Schedule.current().close_business_day, Schedule.current().notice_day) == (3, 25)
    assert Act.objects.get().by == "supervisor"
