"""Why a piece of text cannot be read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cause:
    message: str
    remedy: str


class BadCell(Exception):
    def __init__(self, message: str, remedy: str) -> None:
        self.cause = Cause(message, remedy)
