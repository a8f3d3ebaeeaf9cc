"""The manual's addresses. The office reads all of it, and a Seller's user the pages meant for Sellers."""

from pathlib import Path

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import path, reverse

from config.manual import library
from sellers.access import Role, requires


def contents(request: HttpRequest) -> HttpResponseBase:
    readable = _readable(request)
    entries = [entry for entry in library.contents() if entry.name in readable]
    return render(request, "manual/contents.html", {"title": "Manual", "entries": entries})


def page(request: HttpRequest, name: str) -> HttpResponseBase:
    from config.manual.rendering import render_page  # here, so that starting up does not import the parser

    readable = _readable(request)
    if name not in readable:
        raise Http404
    rendered = render_page(readable[name], readable)
    context = {
        "title": rendered.title.text,
        "page": rendered,
        "sections": [heading for heading in rendered.headings if heading.tag == "h2"],
        "crumbs": [("Manual", reverse("manual:contents"))],
        "explains_itself": name == "glossary",
    }
    return render(request, "manual/page.html", context)


def file(request: HttpRequest, name: str) -> HttpResponseBase:
    source = library.files().get(name)
    if source is None:
        raise Http404
    return FileResponse(source.open("rb"), as_attachment=source.suffix == ".csv")


def _readable(request: HttpRequest) -> dict[str, Path]:
    if pages := library.pages_for(request.user):
        return pages
    raise PermissionDenied("This needs the viewer role.")


app_name = "manual"
urlpatterns = [
    path("", login_required(contents), name="contents"),
    path("files/<path:name>", requires(Role.VIEWER)(file), name="file"),
    path("<slug:name>/", login_required(page), name="page"),
]
