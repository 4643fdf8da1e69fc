"""The states of a message, and every transition between them. Nothing else sets `Entry.state`."""

from typing import Literal

from gateway.store.journal import Entry
from gateway.store.schema import now_ms

State = Literal["received", "failed", "accepted", "partial", "rejected"]
Event = Literal["all-accepted", "some-rejected", "all-rejected", "job-given-up", "replayed"]

TRANSITIONS: dict[State, dict[Event, State]] = {
    "received": {
        "all-accepted": "accepted",
        "some-rejected": "partial",
        "all-rejected": "rejected",
        "job-given-up": "failed",
    },
    "failed": {"job-given-up": "failed", "replayed": "received"},
    "accepted": {},
    "partial": {},
    "rejected": {},  # its replay is a new message
}
_ENDS: dict[str, Event] = {"accepted": "all-accepted", "partial": "some-rejected", "rejected": "all-rejected"}


def advance(entry: Entry, event: Event) -> None:
    allowed = next(events for state, events in TRANSITIONS.items() if state == entry.state)
    if event not in allowed:
        raise RuntimeError(f"Message {entry.id} is {entry.state}, so it cannot be {event}.")
    entry.state = allowed[event]


def finish(entry: Entry, at: int | None = None) -> None:
    """Makes the message's verdict final.

    A rejected one frees its keys, so that its correction can use them.
    """
    advance(entry, _ENDS[entry.verdict])
    entry.finished_at = at or now_ms()
    if entry.state == "rejected":
        entry.document_key = entry.request_key = None
