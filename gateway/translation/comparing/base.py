"""What a comparison takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.model import time
from gateway.model.findings import Report
from gateway.model.messages import Message

ABSENT = "nothing"  # in place of a field that one side lacks


class Source(NamedTuple):
    """The messages of one file."""

    format: str
    messages: Sequence[Message]
    name: str = ""


class Difference(NamedTuple):
    aspect: str  # value, quality, direction, location, formula, ...
    subject: str  # the location and what is measured there, or the kind of message
    a: str
    b: str
    start: int | None = None
    end: int | None = None
    repeats: int = 1  # values that it covers

    def __str__(self) -> str:
        times = " to ".join(time.iso_seconds(bound) for bound in (self.start, self.end) if bound is not None)
        extent = f" ({self.repeats} values)" if self.repeats > 1 else ""
        return f"{self.subject}{times and ', '}{times}{extent}: {self.aspect}: A has {self.a}; B has {self.b}"


@dataclass
class Comparison:
    differences: list[Difference] = field(default_factory=list)
    report: Report = field(default_factory=Report)  # what could not be compared
    values: int = 0  # these three count side A
    formulas: int = 0
    others: int = 0

    def only_stated_by(self, side: str, what: str, *, telling: bool = False) -> None:
        tell = self.report.warning if telling else self.report.note
        tell("not-compared", f"Only {side} states the {what}, so that was not compared.")


def in_file(text: str, name: str) -> str:
    return f"{text} in {name}" if name else text
