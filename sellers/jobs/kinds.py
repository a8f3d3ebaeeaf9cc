"""What may be run as a job, and by whom."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from django.utils.module_loading import import_string

from sellers.access import Role
from sellers.models import Job


@dataclass(frozen=True)
class Outcome:
    """What a finished job says, where its work can be seen, and any JSON that a page needs from it."""

    message: str
    link: str = ""
    result: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class FanOut:
    """Work to share among all the workers, which a handler returns in place of an outcome.

    Both functions are module-level.

    `each(plan, number)` runs for every part, anywhere. Then `then(job, plan, results)` runs once.
    """

    plan: Any  # JSON
    parts: int
    each: Callable[[Any, int], bytes]
    then: Callable[[Job, Any, Sequence[bytes]], "Outcome | FanOut"]


Handler = Callable[..., Outcome | FanOut | None]
H = TypeVar("H", bound=Handler)

_roles: dict[str, Role | None] = {}


def kind(role: Role | None) -> Callable[[H], H]:
    """Registers a function as a job's handler.

    With no role, any user may start it, and the handler must check what they may do.
    """

    def register(handler: H) -> H:
        _roles[name_of(handler)] = role
        return handler

    return register


def name_of(handler: Callable[..., Any]) -> str:
    return f"{handler.__module__}.{handler.__name__}"


def find(name: str) -> tuple[Handler, Role | None]:
    """A job's handler, and the role that it needs.

    A job may have been queued under a path that is now an alias of its handler.
    """
    handler = import_string(name)
    if name_of(handler) not in _roles:
        raise LookupError(f"{name} is not a kind of job: mark it with @jobs.kind")
    return handler, _roles[name_of(handler)]


Spread = FanOut  # released name
