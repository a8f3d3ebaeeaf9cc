"""Hands a download to a job once it proves large."""

import traceback
from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from config.downloads import jobs
from sellers import pacing
from sellers.refusal import Refusal

# Each is a few seconds' work.
MOST_ROWS = 5_000
MOST_DOCUMENTS = 40


class TooLarge(Exception):
    pass


class LargeDownloadMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # Only a person can wait on a page. A script gets the file itself, however long it takes.
        if request.method != "GET" or "text/html" not in request.headers.get("Accept", ""):
            return self.get_response(request)

        def stop_if_large(written: pacing.Written) -> None:
            is_large = written.rows > MOST_ROWS or written.documents > MOST_DOCUMENTS
            if is_large and request.user.is_authenticated:
                raise TooLarge

        with pacing.following(stop_if_large):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, TooLarge):
            return None
        # This drops the view's half-read query. While that is open, SQLite would not let the job be saved.
        traceback.clear_frames(exception.__traceback__)
        assert isinstance(request.user, User)
        try:
            job = jobs.start(request.user, request.get_full_path())
        except Refusal as refusal:
            messages.warning(request, str(refusal))
            job = jobs.of(request.user).latest("id")
        return redirect("download", job.pk)
