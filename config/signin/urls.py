from django.contrib.auth.decorators import login_required
from django.urls import path
from django.views.decorators.cache import never_cache

from config.signin.views import factor, helping, passwords, single
from sellers.access import Role, requires

supervisor = requires(Role.SUPERVISOR)

app_name = "signin"
urlpatterns = [
    path("", never_cache(login_required(factor.account)), name="account"),
    path("code/", never_cache(login_required(factor.code)), name="code"),
    path("set-up/", never_cache(login_required(factor.set_up)), name="set-up"),
    path("link/", never_cache(login_required(single.link)), name="link"),
    path("provider/", never_cache(single.start), name="provider"),
    path("callback/", never_cache(single.callback), name="callback"),
    path("forgot/", passwords.forgot, name="forgot"),
    path("reset/<uidb64>/<token>/", passwords.Reset.as_view(), name="reset"),
    path("users/<int:pk>/unlock/", supervisor(helping.unlock), name="unlock"),
    path("users/<int:pk>/remove-second-factor/", supervisor(helping.remove_factor), name="remove-factor"),
    path("users/<int:pk>/unlink/", supervisor(helping.unlink), name="unlink"),
]
