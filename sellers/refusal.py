"""How an operation says no."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Problem:
    """One cause and its remedy. `code` and `about` let a page link to the form that clears it."""

    code: str
    message: str
    remedy: str
    about: dict[str, str] = field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}".strip()


class Refusal(Exception):
    """The work was not done and nothing was stored. It carries every cause, not only the first."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)
