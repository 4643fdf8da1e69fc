"""A token bucket per caller."""

import math
import time
from collections.abc import Callable

from gateway.web.responses import Problem

REMEMBERED = 100_000


class RateLimit:
    def __init__(self, rate: float, burst: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._burst, self._clock = rate, burst, clock
        self._buckets: dict[str, tuple[float, float]] = {}  # tokens and their time; longest unused first

    def spend(self, caller: str) -> None:
        """Raises a 429 if the caller has no request left."""
        now = self._clock()
        tokens, then = self._buckets.pop(caller, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._rate)
        self._buckets[caller] = (tokens - 1 if tokens >= 1 else tokens, now)
        if len(self._buckets) > REMEMBERED:
            del self._buckets[next(iter(self._buckets))]
        if tokens < 1:
            detail = f"The limit is {self._rate:g} requests a second, with bursts of {self._burst}."
            raise Problem(429, detail, headers={"Retry-After": str(math.ceil((1 - tokens) / self._rate))})
