"""The page that describes the API."""

from pathlib import Path

from django.conf import settings
from ninja import Swagger


class LocalSwagger(Swagger):
    """The API's documentation page, with its scripts served from here.

    Where the library is not an installed app, it would load this page's scripts from another host.
    """

    template_cdn = str(Path(settings.NINJA_FOLDER, "templates", Swagger.template))
