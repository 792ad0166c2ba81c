"""What `doctor` gives back."""

from dataclasses import dataclass
from typing import NamedTuple


class Check(NamedTuple):
    """One of `doctor`'s checks: what it found, and the remedy if it failed."""

    name: str
    passed: bool
    finding: str
    remedy: str = ""  # of a check that has failed


class Skipped(Check):
    """One that could not be made. It fails nothing, and proves nothing."""


def verdict_of(check: Check) -> str:
    """In one word."""
    return "skipped" if isinstance(check, Skipped) else "ok" if check.passed else "FAILED"


@dataclass(frozen=True)
class Checkup:
    """What `doctor` found, in the order of its checks."""

    checks: list[Check]

    @property
    def passed(self) -> bool:
        """Whether every check has passed."""
        return all(check.passed for check in self.checks)

    def _repr_html_(self) -> str:
        from ..._report.notebook import fragment

        rows = [[c.name, verdict_of(c), c.finding, c.remedy] for c in self.checks]
        title = "The stand fails no check" if self.passed else "The stand fails a check"
        return fragment(title, [], [(["Check", "", "finding", "remedy"], rows)])
