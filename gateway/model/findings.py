"""What reading, checking and writing have to say about a message."""

from collections.abc import Iterable
from itertools import takewhile
from typing import Literal

from msgspec.structs import replace

from gateway.model.base import Record

Severity = Literal["note", "warning", "error"]


class Place(Record, frozen=True):
    """Where in the input a finding points."""

    path: str = ""  # "segment 12 (QTY)", an XPath or a JSON pointer
    line: int | None = None
    segment: int | None = None  # counted through the file, without UNA
    tag: str | None = None
    position: int | None = None  # counted through the message: UNH is 1
    element: int | None = None  # the tag is element 1
    component: int | None = None
    message: int | None = None  # index of the message in the file
    item: int | None = None  # index of the transaction in the message

    def __str__(self) -> str:
        parts = [self.path] if self.path else []
        if self.element:
            parts.append(f"element {self.element}" + (f":{self.component}" if self.component else ""))
        if self.line:
            parts.append(f"line {self.line}")
        return ", ".join(parts)


NOWHERE = Place()


class Finding(Record, frozen=True):
    severity: Severity
    code: str
    message: str
    place: Place = NOWHERE
    count: int = 1

    def __str__(self) -> str:
        where = f" at {place}" if (place := str(self.place)) else ""
        repeats = f" ({self.count} times)" if self.count > 1 else ""
        return f"{self.severity} [{self.code}]{where}: {self.message}{repeats}"


class Leftover(Record, frozen=True):
    """Input that the model does not hold, as it stood in the file."""

    name: str  # its path, without counters
    text: str
    says_nothing: bool = False  # true if the mapping declares that it says nothing about the values
    message: int | None = None  # as in `Place`


class TranslationError(Exception):
    """The input was refused. `findings` holds the errors, and whatever else was found."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in errors(self.findings))


def refusal(code: str, message: str, place: Place = NOWHERE) -> TranslationError:
    return TranslationError([Finding("error", code, message, place)])


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Merges findings that say the same into one, which has their count and the place of the first."""
    seen: dict[tuple[str, str, str], Finding] = {}
    for finding in findings:
        key = (finding.severity, finding.code, finding.message)
        first = seen.get(key)
        seen[key] = replace(first, count=first.count + finding.count) if first else finding
    return list(seen.values())


def quoted(value: object, limit: int = 60) -> str:
    """Quotes a partner's text so that it is safe and short enough for a sentence."""
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "...")


class Report:
    """Collects the findings of one read or write, and applies the caller's policy to them."""

    LISTED_PER_CODE = 20  # within one transaction; further ones are only counted

    def __init__(
        self,
        *,
        strict: bool = False,
        live: bool = False,
        judging: bool = False,
        allow_loss: bool = False,
        tolerate: frozenset[str] = frozenset(),
        names_flags: bool = True,
    ) -> None:
        self.strict, self.live, self.allow_loss, self.tolerate = strict, live, allow_loss, tolerate
        self.names_flags = names_flags
        self.judging = judging  # whether to judge like a partner who excuses no breach
        self.message: int | None = None  # the message that is being read; it is put into each finding's place
        self.item: int | None = None
        self._messages = 0
        self.faults = 0  # counts what is an error under any policy, and so makes the result unusable
        self.told = 0  # counts the findings of any severity
        self.leftovers: list[Leftover] = []
        self._groups: dict[tuple[str, str, int | None, int | None], list[Finding]] = {}

    @property
    def findings(self) -> list[Finding]:
        return [finding for group in self._groups.values() for finding in group]

    def latest(self) -> list[Finding]:
        """The findings on the message that is being read."""
        keys = takewhile(lambda key: key[2] == self.message, reversed(self._groups))
        return [finding for key in keys for finding in self._groups[key]]

    def withdraw(self, finding: Finding) -> None:
        """Removes a finding, so that the caller can add a more exact one in its place."""
        place = finding.place
        self._groups[finding.severity, finding.code, place.message, place.item].remove(finding)

    def begin_message(self) -> None:
        self.message, self._messages = self._messages, self._messages + 1

    def note(self, code: str, message: str, place: Place = NOWHERE, count: int = 1) -> None:
        self.add(Finding("note", code, message, place, count))

    def warning(self, code: str, message: str, place: Place = NOWHERE, count: int = 1) -> None:
        refused = self.strict and code not in self.tolerate
        self.add(Finding("error" if refused else "warning", code, message, place, count))

    def breach(self, code: str, message: str, place: Place = NOWHERE, count: int = 1) -> None:
        """Reports a breach of the rules. It is a warning in an archive, and an error in live traffic."""
        refused = (self.strict or self.live) and code not in self.tolerate
        self.add(Finding("error" if refused else "warning", code, message, place, count))

    def error(self, code: str, message: str, place: Place = NOWHERE, count: int = 1) -> None:
        self.faults += 1
        self.add(Finding("error", code, message, place, count))

    def loss(self, code: str, message: str, place: Place = NOWHERE, count: int = 1) -> None:
        """A named loss: an error unless the caller allowed losses."""
        if self.allow_loss:
            self.add(Finding("warning", code, message, place, count))
        else:
            self.error(code, self.advised(message, "Pass --allow-loss to accept that."), place, count)

    def advised(self, message: str, flags: str, otherwise: str = "") -> str:
        """With the advice for the command line, or else the one for a caller who has no flags."""
        advice = flags if self.names_flags else otherwise
        return f"{message} {advice}" if advice else message

    def add(self, finding: Finding) -> None:
        self.told += 1
        place = finding.place
        if place.message is None and self.message is not None:
            place = replace(place, message=self.message, item=self.item if place.item is None else place.item)
            finding = replace(finding, place=place)
        group = self._groups.setdefault((finding.severity, finding.code, place.message, place.item), [])
        for index, known in enumerate(group):
            if known.message == finding.message or index == self.LISTED_PER_CODE - 1:
                group[index] = replace(known, count=known.count + finding.count)
                return
        group.append(finding)
