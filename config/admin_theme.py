"""Settings for django-unfold, which draws the admin. The colours are in citygate.css."""

from django.templatetags.static import static

UNFOLD = {
    "SITE_TITLE": "Citygate",
    "SITE_HEADER": "Citygate",
    "THEME": "light",
    "SHOW_HISTORY": False,  # a fact's own history is on its form, and covers loads too
    "STYLES": [lambda request: static("citygate/citygate.css")],
    "SCRIPTS": [lambda request: static("citygate/admin.js"), lambda request: static("citygate/pickers.js")],
    "SITE_FAVICONS": [{"rel": "icon", "href": lambda request: static("citygate/icon.svg")}],
}
