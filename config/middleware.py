"""What every request passes through, apart from Django's own."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin

from config.health import healthz
from sellers.db.formats import NewerFormat


class HealthMiddleware(MiddlewareMixin):
    """Answers before the Host is checked: a load balancer sends an IP address, and this never uses it."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        return healthz(request) if request.path == reverse("healthz") else None


class NewerFormatMiddleware(MiddlewareMixin):
    """Says why a page cannot be shown while this host runs an older version than another."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, NewerFormat):
            return None
        return render(request, "newer_version.html", {"problems": exception.problems}, status=503)
