"""Takes waiting documents to their transports. Each partner has a lane, so none waits for another."""

import asyncio
import logging
import random
from contextlib import suppress
from typing import Any, NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection, Row

from gateway import telemetry
from gateway.config import Config, ConfigError, Partner, Pushed
from gateway.model.acknowledgement import Acknowledgement, Reason
from gateway.pipeline.offload import Offload, Overloaded, is_large
from gateway.pipeline.parcels import parcel_of
from gateway.pipeline.verdicts import Matcher, Target
from gateway.store import deliveries, journal, payloads
from gateway.store.database import Store, StoreUnavailable
from gateway.store.instance import References
from gateway.store.schema import now_ms, storable
from gateway.translation import inspect
from gateway.transports import open_transport
from gateway.transports.base import Attempt, Transport

log = logging.getLogger(__name__)

POLL_SECONDS = 0.1
AT_ONCE = 8  # documents on their way to one partner, per process
LONGEST_PAUSE = 3600  # seconds
STOP_SECONDS = 3


class _Lane(NamedTuple):
    partner: Partner
    settings: Pushed
    transport: Transport


class Courier:
    def __init__(self, store: Store, config: Config, references: References, offload: Offload) -> None:
        self._store, self._config, self._references, self._offload = store, config, references, offload
        self._lanes: list[_Lane] = []
        self._running: dict[str, asyncio.Task[None]] = {}
        self._polling: asyncio.Task[None] | None = None
        self._stopping = asyncio.Event()

    async def start(self) -> None:
        for index, partner in enumerate(self._config.partners):
            try:
                transport = open_transport(self._config, partner)
            except ConfigError as error:
                raise ConfigError(f"{error} - at `partners[{index}].delivery`") from None
            if transport and isinstance(partner.delivery, Pushed):
                self._lanes.append(_Lane(partner, partner.delivery, transport))
        if self._lanes:
            self._polling = asyncio.create_task(self._poll())

    async def stop(self) -> None:
        """A call that is cut short here is repeated when its lease ends."""
        self._stopping.set()
        if tasks := [*self._running.values(), *filter(None, [self._polling])]:
            await asyncio.wait(tasks, timeout=STOP_SECONDS)
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        for lane in self._lanes:
            await lane.transport.close()

    async def _poll(self) -> None:
        while not self._stopping.is_set():
            with suppress(StoreUnavailable):
                receivers = await self._store.read(deliveries.due_receivers)
                for lane in self._lanes:
                    if lane.partner.name not in self._running and receivers.intersection(lane.partner.ids):
                        self._running[lane.partner.name] = asyncio.create_task(self._drive(lane))
            await self._rest(POLL_SECONDS)

    async def _rest(self, seconds: float) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._stopping.wait(), seconds)

    async def _drive(self, lane: _Lane) -> None:
        lease = lane.settings.timeout_seconds * 2
        try:
            while not self._stopping.is_set() and (
                claimed := await self._store.write(deliveries.claim, lane.partner.ids, lease, AT_ONCE)
            ):
                attempts = await asyncio.gather(*(self._attempt(lane, delivery) for delivery in claimed))
                down = all(attempt.outcome == "failed" for attempt in attempts)
                asked = max(attempt.retry_after for attempt in attempts)
                if down or asked:  # the pause is the partner's, not only the document's
                    await self._rest(asked or lane.settings.retry_seconds)
        except StoreUnavailable:
            pass
        except Exception:
            log.exception("Delivering failed", extra={"partner": lane.partner.name})
        finally:
            del self._running[lane.partner.name]

    async def _attempt(self, lane: _Lane, delivery: Row[Any]) -> Attempt:
        about = {"messageId": delivery.message_id, "deliveryId": delivery.id, "partner": lane.partner.name}
        try:
            async with asyncio.timeout(lane.settings.timeout_seconds):
                attempt = await lane.transport.send(parcel_of(delivery))
        except TimeoutError:
            attempt = Attempt("failed", f"No answer within {lane.settings.timeout_seconds:g} s")
        except Exception as error:
            attempt = Attempt("failed", f"{type(error).__name__}: {error}")
        telemetry.DELIVERIES.labels(lane.settings.transport, attempt.outcome).inc()
        level = logging.INFO if attempt.outcome == "delivered" else logging.WARNING
        log.log(level, "Document %s", attempt.outcome, extra=about)
        with suppress(StoreUnavailable, Overloaded):  # it is sent again when its lease ends
            replies = await self._replies(lane, delivery, attempt)
            await self._store.write(self._settle, lane.settings, delivery, attempt, replies)
        return attempt

    async def _replies(self, lane: _Lane, delivery: Row[Any], attempt: Attempt) -> list[Acknowledgement]:
        """A webhook's response is the partner's acknowledgement: its body if that is one, else its status."""
        if attempt.answer is None or delivery.kind == "acknowledgement":
            return []
        options = replace(self._config.options(lane.partner.ids[0]), strict=False)
        reading = await self._offload.run(is_large(attempt.answer), inspect, attempt.answer, options)
        replies = [each for each in reading.messages if isinstance(each, Acknowledgement)]
        if attempt.outcome == "refused" and all(each.verdict == "accepted" for each in replies):
            return [Acknowledgement(verdict="rejected", reasons=(Reason("rejected", attempt.detail),))]
        return replies or [Acknowledgement()]

    def _settle(
        self,
        connection: Connection,
        settings: Pushed,
        delivery: Row[Any],
        attempt: Attempt,
        replies: list[Acknowledgement],
    ) -> None:
        cause = storable(attempt.detail, 2000)
        if attempt.outcome == "delivered":
            change = {"state": "delivered", "delivered_at": now_ms(), "due_at": None, "cause": None}
        elif attempt.outcome == "failed" and delivery.attempts < settings.attempts:
            pause = max(backoff(settings.retry_seconds, delivery.attempts), attempt.retry_after)
            change = {"due_at": now_ms() + int(pause * 1000), "cause": cause}
        else:
            change = {"state": "dead", "due_at": None, "cause": cause}
        if not deliveries.settle(connection, delivery, change):
            return
        if attempt.receipt:
            payloads.keep_receipt(connection, delivery.message_id, delivery.id, attempt.receipt)
        if attempt.outcome != "delivered":
            name = "dead-letter" if change.get("state") == "dead" else "attempt-failed"
            detail = f"{delivery.kind} {delivery.id} by {settings.transport}, attempt {delivery.attempts}"
            journal.add_event(connection, delivery.message_id, name, detail)
        if replies:
            matcher = Matcher(connection, self._config, self._references, delivery.receiver)
            matcher.acknowledge(Target(delivery.id, delivery.message_id), replies, "the webhook's response")


def backoff(first: float, attempts: int) -> float:
    """Doubles with each attempt. The jitter keeps what failed together from returning together."""
    return float(min(first * 2 ** min(attempts - 1, 30), LONGEST_PAUSE) * random.uniform(0.5, 1))
