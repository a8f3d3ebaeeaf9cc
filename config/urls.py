from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path, reverse_lazy

from config.health import healthz

admin.autodiscover()

urlpatterns = [
    path("login/", auth.LoginView.as_view(extra_context={"title": "Sign in"}), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(
            template_name="form.html",
            success_url=reverse_lazy("overview"),
            extra_context={"button": "Change my password"},
        ),
        name="password",
    ),
    path("imports/", include("sellers.files.pages.urls")),
    path("jobs/", include("sellers.jobs.views")),
    path("downloads/", include("config.downloads.views")),
    path("manual/", include("config.manual.views")),
    path("healthz", healthz, name="healthz"),
    path("", include("balancing.urls")),
    path("admin/", admin.site.urls),
]
