from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class CitygateConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        import config.celery  # noqa: F401
        from config.signin import note_sign_in

        # This app is ready before Django's own, whose receiver of the same name is then ignored.
        user_logged_in.connect(note_sign_in, dispatch_uid="update_last_login")
