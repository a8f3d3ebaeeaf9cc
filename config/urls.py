from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path

from config.health import healthz
from config.signin.views.passwords import ChangePassword, SignIn

admin.autodiscover()

urlpatterns = [
    path("login/", SignIn.as_view(), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", ChangePassword.as_view(), name="password"),
    path("sign-in/", include("config.signin.urls")),
    path("imports/", include("sellers.files.pages.urls")),
    path("jobs/", include("sellers.jobs.views")),
    path("downloads/", include("config.downloads.views")),
    path("manual/", include("config.manual.views")),
    path("healthz", healthz, name="healthz"),
    path("", include("balancing.urls")),
    path("admin/", admin.site.urls),
]
