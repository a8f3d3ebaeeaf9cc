"""One line of the doctor's report."""

from dataclasses import dataclass

OK, WARN, FIX = "ok", "warn", "FIX"


@dataclass(frozen=True)
class Finding:
    level: str
    text: str


def ok(message: str) -> Finding:
    return Finding(OK, message)


def warn(message: str, remedy: str) -> Finding:
    """A warning: Citygate works, but perhaps not as its administrator expects."""
    return Finding(WARN, _line(message, remedy))


def fix(message: str, remedy: str) -> Finding:
    return Finding(FIX, _line(message, remedy))


def _line(message: str, remedy: str) -> str:
    return " ".join(f"{message.strip().rstrip('.')}. {remedy}".split())
