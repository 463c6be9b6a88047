"""What one check has found."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    subject: str
    verdict: Literal["ok", "WRONG", "not checked"]
    text: str


def named_factor(factor: float, names: dict[float, str]) -> str:
    """The likely cause of a ratio that should be one, if it is within 15% of a known one."""
    return next((f": {name}" for each, name in names.items() if abs(factor / each - 1) < 0.15), "")
