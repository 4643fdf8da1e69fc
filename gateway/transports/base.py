"""What the courier asks of a webhook or a folder."""

from typing import Any, Literal, NamedTuple, Protocol

from sqlalchemy import Row


class Attempt(NamedTuple):
    # refused: the partner has read the document and does not want it, so another try is pointless.
    outcome: Literal["delivered", "refused", "failed"]
    detail: str = ""
    answer: bytes | None = None  # the body of a webhook's response
    retry_after: float = 0  # seconds


class Transport(Protocol):
    async def send(self, delivery: Row[Any]) -> Attempt:
        """May raise OSError or TimeoutError, which count as a failed attempt."""

    async def close(self) -> None: ...
