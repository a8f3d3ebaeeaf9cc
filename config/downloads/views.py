"""A large download's page, and its file. Only the person who asked for it has either."""

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone

from config.downloads import jobs
from sellers.access import Role, has_role
from sellers.jobs import progress_of
from sellers.jobs.recovery import PATIENCE
from sellers.models import Job


@login_required
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    job = _own(request, pk)
    context = {
        "title": "Your download",
        "job": job,
        "progress": progress_of(job),
        "overdue": job.state == Job.State.QUEUED and timezone.now() - job.created_at > 2 * PATIENCE,
        "is_ready": _is_ready(job),
    }
    return render(request, "jobs/download.html", context)


@login_required
def download_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    job = _own(request, pk)
    if not _is_ready(job):
        return redirect("download", pk)
    about = {"filename": job.result["name"], "content_type": job.result["type"]}
    return FileResponse(jobs.path_of(job).open("rb"), as_attachment=True, **about)


def _own(request: HttpRequest, pk: int) -> Job:
    user = request.user
    assert isinstance(user, User)
    if not (has_role(user, Role.VIEWER) or hasattr(user, "seller_user")):
        raise PermissionDenied("This needs the viewer role.")
    return get_object_or_404(jobs.of(user), pk=pk)


def _is_ready(job: Job) -> bool:
    return job.state == Job.State.DONE and jobs.path_of(job).exists()


urlpatterns = [
    path("<int:pk>/", download, name="download"),
    path("<int:pk>/file/", download_file, name="download-file"),
]
