"""What a comparison takes and gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec

from gateway.model import numbers, time
from gateway.model.findings import Leftover, Report
from gateway.model.messages import Message
from gateway.translation.results import Reading

ABSENT = "nothing"  # in place of a field that one side lacks
OwnerTest = Callable[[str], bool]  # is given a location, or the kind of a message that has none


class Source(NamedTuple):
    """The messages of one file."""

    format: str
    messages: Sequence[Message]
    name: str = ""
    mapping: str | None = None
    leftovers: Sequence[tuple[str, Leftover]] = ()  # each with the location or kind of its message

    @classmethod
    def of(cls, reading: Reading, name: str = "") -> "Source":
        owners: dict[int | None, str | None] = {
            one.message: one.location or one.kind for one in reversed(reading.transactions)
        }
        leftovers = [
            (owners.get(one.message) or "file", one) for one in reading.leftovers if not one.says_nothing
        ]
        return cls(reading.format or "", reading.messages, name, reading.mapping, leftovers)


class Difference(NamedTuple):
    aspect: str  # value, quality, direction, location, formula, ...
    subject: str  # the location and what is measured there, or the kind of message
    a: str
    b: str
    start: int | None = None
    end: int | None = None
    repeats: int = 1  # values that it covers
    beside_values: bool = False  # in what a message states about its values, such as its process
    unread: bool = False  # in input that no rule reads

    def __str__(self) -> str:
        times = " to ".join(time.iso_seconds(bound) for bound in (self.start, self.end) if bound is not None)
        extent = f" ({self.repeats} values)" if self.repeats > 1 else ""
        return f"{self.subject}{times and ', '}{times}{extent}: {self.aspect}: A has {self.a}; B has {self.b}"


@dataclass
class Comparison:
    differences: list[Difference] = field(default_factory=list)
    report: Report = field(default_factory=Report)  # what could not be compared
    losses: list[str] = field(default_factory=list)  # content that only one side's format holds
    values: int = 0  # these three count side A
    formulas: int = 0
    others: int = 0

    @property
    def is_complete(self) -> bool:
        """Whether all content was compared."""
        return not self.losses and all(finding.severity == "note" for finding in self.report.findings)

    def only_stated_by(self, side: str, what: str, *, telling: bool = False) -> None:
        tell = self.report.warning if telling else self.report.note
        tell("not-compared", f"Only {side} states the {what}, so that was not compared.")


def in_file(text: str, name: str) -> str:
    return f"{text} in {name}" if name else text


def leaves(value: Any, path: str) -> Iterator[tuple[str, str]]:
    """Yields every field below that has a value, by its path and in one spelling."""
    if isinstance(value, msgspec.Struct):
        value = {"type": value.__struct_config__.tag, **msgspec.structs.asdict(value)}
    if isinstance(value, dict):
        for name in sorted(value):
            yield from leaves(value[name], f"{path}.{name}" if path else name)
    elif isinstance(value, tuple | list):
        for index, entry in enumerate(value):
            yield from leaves(entry, f"{path}[{index}]")
    elif isinstance(value, Decimal):
        yield path, numbers.shortest(value)
    elif isinstance(value, datetime):
        yield path, value.astimezone(UTC).isoformat()
    elif value not in (None, ""):
        yield path, str(value)
