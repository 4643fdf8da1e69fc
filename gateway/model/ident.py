"""MaLo-Ident: a supplier asks a grid operator for the id of a market location."""

from datetime import datetime

from gateway.model.base import BaseMessage, Record
from gateway.model.locations import Location


class Process(Record, frozen=True):
    """The ids by which the supplier's backend knows a request.

    Only messages to and from a backend have them.
    """

    id: str | None = None
    business_key: str | None = None  # the transactionId of the request


class Call(Record, frozen=True):
    initial_id: str | None = None  # of the first attempt to send this answer
    request_id: str | None = None


class Refusal(Record, frozen=True):
    tree: str | None = None
    code: str | None = None
    reason: str | None = None
    grid_operator: str | None = None  # who holds the location now
    operator_scheme: str | None = None  # who issued that id, if the source names another than its form shows


class IdentRequest(BaseMessage, frozen=True, kw_only=True, tag="ident-request"):
    date: datetime
    wanted: Location  # the location, as far as the supplier can describe it
    process: Process | None = None

    @property
    def location(self) -> str | None:
        return self.wanted.market.id


class IdentPositive(BaseMessage, frozen=True, kw_only=True, tag="ident-positive"):
    found: Location
    call: Call = Call()
    process: Process | None = None

    @property
    def location(self) -> str | None:
        return self.found.market.id


class IdentNegative(BaseMessage, frozen=True, kw_only=True, tag="ident-negative"):
    refusal: Refusal
    call: Call = Call()
    process: Process | None = None


class Authorisation(BaseMessage, frozen=True, kw_only=True, tag="authorisation"):
    """The grid operator's decision on a power of attorney, for which an identification waits."""

    identification: str
    valid: bool
    reason: str | None = None


IdentAnswer = IdentPositive | IdentNegative
