"""The terms in which `holding` and `versions` judge: who offers what, who has a say, and the outcomes."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from gateway.handlers.timeseries.intervals import Interval
from gateway.model.series import Values

# In the order in which they hold. A calculation's result has a nature of its own here.
NATURES = (
    "actual",
    "calculated",
    "delivery_note",
    "balanced",
    "other",
    "schedule",
    "forecast",
    "standard_profile",
)
NATURE_OF_QUALITY = {"forecast": "forecast", "delivery_note": "delivery_note"}
TRUSTED_AHEAD_MS = 3_600_000
PARTYLESS = "client "  # how the sender's name starts where a client of the gateway has no party

Step = Literal["identity", "nature", "authority", "version", "resolution"]
# Why a value does not hold: the step that decided, and the reason in words.
REASONS: dict[str, tuple[Step, str]] = {
    "stand-in": ("identity", "there is a value of the measurement type that was asked for"),
    "one-of-several-meters": ("identity", "the location has a value of its own"),
    "contradiction": ("identity", "the sender gives different values, and nothing says which is right"),
    "repeated": ("identity", "the message says the same twice"),
    "other-nature": ("nature", "values of another nature were asked for"),
    "nature": ("nature", "there is an actual value, or one that is nearer to it"),
    "no-role": ("authority", "by the master data, the sender neither meters nor operates the location"),
    "lesser-role": ("authority", "a party with a higher role at the location gave a value"),
    "later-sender": ("authority", "another sender came first"),
    "cancelled": ("version", "the sender cancelled the message"),
    "test": ("version", "the message is a test"),
    "older-version": ("version", "the sender has stated a higher version"),
    "future-date": ("version", "the message is dated in the future, and another arrived after it"),
    "not-cancelled": ("version", "this use case is corrected by cancelling the earlier message first"),
    "older-date": ("version", "the sender has sent a message with a later date"),
    "earlier-arrival": ("version", "a message of the same date arrived later"),
    "same-total": ("resolution", "it equals the sum of finer values, which stand"),
    "other-total": ("resolution", "later values of another resolution differ"),
    "covers-only-part": ("resolution", "it covers only a part of an earlier value"),
}


@dataclass(slots=True, eq=False)
class Offer:
    """A stored series, as far as it bears on the choice. Times ending in `_at` are Unix milliseconds."""

    sender: str
    arrival: tuple[int, str, int]  # when, in which file and which message of it
    dated_at: int
    span: Interval | None  # None if its values have no time
    size: int
    load: Callable[[], Values]
    nature: str | None = "actual"  # None: the quality of each value tells
    unit: str | None = None
    version_at: int | None = None
    document: str | None = None
    revision: int = 0  # of that document; 0 if it states none
    needs_cancellation: bool = False
    register: str = ""
    meter: str | None = None
    stands_in: bool = False  # for the measurement type that was asked for
    source: Any = None  # whatever the caller wants to find again
    _values: Values | None = None

    @property
    def values(self) -> Values:
        if self._values is None:
            self._values = self.load()
        return self._values

    def unload(self) -> None:
        self._values = None

    @property
    def is_future_dated(self) -> bool:
        return max(self.dated_at, self.version_at or 0) > self.arrival[0] + TRUSTED_AHEAD_MS

    def intervals(self) -> list[Interval]:
        """A reading lasts one second."""
        starts: Any = self.values.starts
        return [(start, end or start + 1) for start, end in zip(starts, self.values.ends, strict=True)]

    def nature_at(self, row: int) -> str:
        return self.nature or NATURE_OF_QUALITY.get(self.values.qualities[row], "actual")


class Role(NamedTuple):
    party: str
    rank: int  # the lowest holds
    start: int
    end: int


class Authority(NamedTuple):
    """Who meters or operates a location when, and the gateway's own parties."""

    roles: Sequence[Role] = ()
    own: Sequence[str] = ()

    def rank(self, sender: str, start: int, end: int) -> int | None:
        """None for a sender who does not count. Where no one has a role, all have the same rank."""
        if end == start + 1:  # a reading also closes the time before it
            start -= 1
        named = [role for role in self.roles if role.start < end and start < role.end]
        if ranks := [role.rank for role in named if role.party == sender]:
            return min(ranks)
        if not named or sender in self.own or sender.startswith(PARTYLESS):
            return _WITHOUT_ROLE
        return None

    def never_counts(self, sender: str, start: int, end: int) -> bool:
        return self.rank(sender, start, end) is None and not self.changes(start, end)

    def changes(self, start: int, end: int) -> list[int]:
        """The instants in the period at which a role begins or ends."""
        return [bound for role in self.roles for bound in (role.start, role.end) if start <= bound < end]


ANYONE = Authority()
_WITHOUT_ROLE = 99


class Ruling(NamedTuple):
    offer: Offer
    rows: Sequence[int]
    outcome: str = "holds"  # or one of `REASONS`
    winner: Offer | None = None


@dataclass(slots=True, eq=False)
class Claim:
    """One value of an offer while it is judged, or a run of values that share one fate."""

    offer: Offer
    rows: range
    start: int
    end: int
    nature: str
    role: int | None
    sender_since: tuple[int, str, int] = (0, "", 0)
    outcome: str = "holds"
    winner: Offer | None = None
    contradictions: list["Claim"] = field(default_factory=list)

    @classmethod
    def of(cls, offer: Offer, rows: range, interval: Interval, authority: Authority) -> "Claim":
        nature = offer.nature_at(rows.start)
        return cls(offer, rows, *interval, nature, authority.rank(offer.sender, *interval))

    def interval(self) -> Interval:
        return self.start, self.end

    def lose(self, outcome: str, winner: "Claim | None" = None) -> None:
        self.outcome, self.winner = outcome, winner.offer if winner else None
        for other in self.contradictions:
            other.lose(outcome, winner)

    def share_fate(self) -> None:
        """A claim that would hold does not, if its own sender contradicts it."""
        if self.outcome == "holds" and self.contradictions:
            self.lose("contradiction")


class Timeline:
    """Claims that do not overlap, in order."""

    def __init__(self) -> None:
        self.claims: list[Claim] = []

    def overlapping(self, claim: Claim) -> list[Claim]:
        return self.claims[self._place(claim)]

    def add(self, claim: Claim) -> None:
        """It takes the place of those that it overlaps."""
        self.claims[self._place(claim)] = [claim]

    def _place(self, claim: Claim) -> slice:
        first = bisect_right(self.claims, claim.start, key=attrgetter("end"))
        return slice(first, bisect_left(self.claims, claim.end, key=attrgetter("start")))
