"""The list of jobs, and each one's status page."""

import django_filters
import django_tables2
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator

from sellers.access import Role, requires
from sellers.jobs.progress import progress_of
from sellers.jobs.recovery import PATIENCE
from sellers.models import Act, Job
from sellers.web import tables

TONES: dict[str, str] = {Job.State.DONE: "good", Job.State.REFUSED: "warn", Job.State.FAILED: "bad"}


class JobTable(tables.Table):
    id = django_tables2.Column("Number", attrs=tables.NUMERIC)
    title = django_tables2.Column("Job", linkify=True, attrs=tables.WRAPPED)
    state = django_tables2.Column()
    by = django_tables2.Column("Started by", order_by="user__username")
    created_at = django_tables2.Column("Started at")
    message = django_tables2.Column("Outcome", orderable=False, attrs=tables.WRAPPED)

    class Meta:
        empty_text = "No jobs yet. Loading a file, issuing a notice or closing a month starts one."

    def render_state(self, record: Job) -> str:
        return _badge(record)

    def value_state(self, record: Job) -> str:
        return record.get_state_display()

    def render_message(self, record: Job) -> str:
        return Truncator(" ".join(cause.message for cause in record.problems) or record.message).chars(160)


class JobFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label="State", choices=Job.State.choices, empty_label="All")
    title = django_filters.CharFilter(label="Job", lookup_expr="icontains")


@requires(Role.VIEWER)
def job_list(request: HttpRequest) -> HttpResponseBase:
    rows = Job.objects.select_related("user").defer("result").order_by("-id")
    listing = tables.Listing(request, "jobs", JobTable, rows, JobFilter)
    return tables.page(request, "list.html", {"title": "Jobs", "listing": listing})


@requires(Role.VIEWER, to_post=Role.CLERK)
def job_detail(request: HttpRequest, pk: int) -> HttpResponseBase:
    job = get_object_or_404(Job.objects.select_related("user"), pk=pk)
    if request.method == "POST":
        if Job.objects.filter(pk=pk, state=Job.State.FAILED, dismissed=False).update(dismissed=True):
            Act.objects.create(by=request.user.get_username(), what=f"Dismissed the failure of job {pk}")
        return redirect(job)
    context = {
        "title": job.title,
        "crumbs": [("Jobs", reverse("jobs:list"))],
        "job": job,
        "badge": _badge(job),
        "progress": progress_of(job),
        "overdue": job.state == Job.State.QUEUED and timezone.now() - job.created_at > 2 * PATIENCE,
    }
    return render(request, "jobs/detail.html", context)


def _badge(job: Job) -> str:
    return format_html('<span class="badge {}">{}</span>', TONES.get(job.state, ""), job.get_state_display())


app_name = "jobs"
urlpatterns = [path("", job_list, name="list"), path("<int:pk>/", job_detail, name="detail")]
