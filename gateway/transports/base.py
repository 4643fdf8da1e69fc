"""What the courier gives a transport, and what it wants to know."""

import time
from email.utils import parsedate_to_datetime
from typing import Literal, NamedTuple, Protocol

LONGEST_RETRY_AFTER = 600  # seconds; all that depends on the document waits with it


class Parcel(NamedTuple):
    """A document, with all that a transport may have to write on it."""

    id: str
    body: bytes
    media_type: str
    format: str
    kind: str
    sender: str | None
    receiver: str | None
    created_at: int
    message_type: str  # of EDIFACT, as are the next two; else the kind in capitals, nothing, and `id`
    application: str
    reference: str
    name: str  # as a file
    path: str  # below a webhook's URL, with the query
    transaction_id: str  # of the first call
    reference_id: str | None
    attempt: int
    is_retry: bool


class Attempt(NamedTuple):
    # refused: the partner has read the document and does not want it, so another try is pointless.
    outcome: Literal["delivered", "refused", "failed"]
    detail: str = ""
    answer: bytes | None = None  # the body of a webhook's response
    retry_after: float = 0  # seconds
    receipt: bytes | None = None  # proof of the outcome, which the journal keeps
    status: int | None = None  # of a webhook's response


class Transport(Protocol):
    async def send(self, parcel: Parcel) -> Attempt:
        """May raise OSError or TimeoutError, which count as a failed attempt."""

    async def close(self) -> None: ...


def retry_after_of(text: str) -> float:
    """Seconds, or an HTTP date."""
    try:
        seconds = int(text) if text.isdigit() else parsedate_to_datetime(text).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(max(seconds, 0), LONGEST_RETRY_AFTER)
