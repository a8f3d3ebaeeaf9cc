"""What every request passes through, apart from Django's own."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from sellers.db.formats import NewerFormat


class NewerFormatMiddleware(MiddlewareMixin):
    """Says why a page cannot be shown while this host runs an older version than another."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, NewerFormat):
            return None
        return render(request, "newer_version.html", {"problems": exception.problems}, status=503)
