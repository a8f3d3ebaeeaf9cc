from django.apps import AppConfig
from django.contrib.admin.apps import SimpleAdminConfig
from django.contrib.auth.signals import user_logged_in
from django.db.backends.signals import connection_created


class CitygateConfig(AppConfig):
    name = "config"
    default = True

    def ready(self) -> None:
        import config.celery  # noqa: F401
        from config.services.database import prepare_session
        from config.signin import begin_afresh, note_sign_in

        # This app is ready before Django's own, whose receiver of the same name is then ignored.
        user_logged_in.connect(note_sign_in, dispatch_uid="update_last_login")
        user_logged_in.connect(begin_afresh)
        connection_created.connect(prepare_session)


class AdminConfig(SimpleAdminConfig):
    """The admin, with Citygate's own site.

    The screens are found when the addresses are loaded, which spares every command their imports.
    """

    default = False
    default_site = "config.site.Site"
