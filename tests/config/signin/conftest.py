import pytest
from django.contrib.auth.models import Group, User

from tests.config.signin.steps import sign_in
from tests.serving import PASSWORD


@pytest.fixture
def clerk(installed, settings):
    """A clerk with a password and an address, where wrong passwords are counted."""
    settings.AXES_ENABLED = True
    user = User.objects.create_user("clerk", "clerk@utility.example", PASSWORD)
    user.groups.add(Group.objects.get(name="clerk"))
    return user


@pytest.fixture
def boss(clerk):
    """A supervisor's client."""
    User.objects.create_user("boss", password=PASSWORD).groups.add(Group.objects.get(name="supervisor"))
    return sign_in("boss")
