from dataclasses import dataclass

OURS = "Company's method"  # the basis of a step that the tariff does not spell out
K_NAME = "Ccf-to-Dth factor (K)"


@dataclass(frozen=True)
class Step:
    name: str
    formula: str  # with its actual numbers
    figure: str
    unit: str
    basis: str = OURS
    link: tuple[str, int] | None = None  # the page that explains it further
    result: bool = False


def plus(*terms: str) -> str:
    """Terms joined by their own signs: 5 − 3, not 5 + −3."""
    return " + ".join(terms).replace("+ −", "− ")
