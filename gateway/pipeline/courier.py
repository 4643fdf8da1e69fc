"""Takes waiting documents to their transports. Each partner has a lane, so none waits for another."""

import asyncio
import logging
import math
import random
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection, Row

from gateway import telemetry
from gateway.config import Config, ConfigError, Partner, Pushed
from gateway.model.acknowledgement import Acknowledgement, Reason
from gateway.model.base import Envelope
from gateway.pipeline.dead_letters import give_up_stranded
from gateway.pipeline.matching import Target
from gateway.pipeline.offload import Offload, Overloaded, TooLarge, is_large
from gateway.pipeline.parcels import parcel_of
from gateway.pipeline.verdicts import Relay
from gateway.store import deliveries, journal, payloads
from gateway.store.database import Store, StoreUnavailable
from gateway.store.instance import References
from gateway.store.schema import now_ms, storable
from gateway.tasks import stop_tasks, wait_at_most
from gateway.translation import inspect
from gateway.transports import open_transport
from gateway.transports.as4.station import Station
from gateway.transports.base import Attempt, Transport

log = logging.getLogger(__name__)

POLL_SECONDS = 0.1
AT_ONCE = 8  # documents on their way to one partner, per process
LONGEST_PAUSE = 3600  # seconds
LONGEST_REST = 1  # seconds to pause after a partner has failed every document; short, so a resend goes soon
STOP_SECONDS = 3


class _Lane(NamedTuple):
    partner: Partner
    settings: Pushed
    transport: Transport


class Courier:
    def __init__(
        self,
        store: Store,
        config: Config,
        references: References,
        offload: Offload,
        station: Station | None,
        json_paths: Mapping[str, str],
    ) -> None:
        self._station, self._json_paths = station, json_paths
        self._store, self._config, self._references, self._offload = store, config, references, offload
        self._lanes: list[_Lane] = []
        self._running: dict[str, asyncio.Task[None]] = {}
        self._polling: asyncio.Task[None] | None = None
        self._stopping = asyncio.Event()

    async def start(self) -> None:
        for index, partner in enumerate(self._config.partners):
            try:
                transport = open_transport(partner, self._station)
            except ConfigError as error:
                raise ConfigError(f"{error} - at `partners[{index}].delivery`") from None
            if transport and isinstance(partner.delivery, Pushed):
                self._lanes.append(_Lane(partner, partner.delivery, transport))
        self._polling = asyncio.create_task(self._poll())

    async def stop(self) -> None:
        """A call that is cut short here is repeated when its lease ends."""
        self._stopping.set()
        if tasks := [*self._running.values(), *filter(None, [self._polling])]:
            await asyncio.wait(tasks, timeout=STOP_SECONDS)
            await stop_tasks(tasks)
        for lane in self._lanes:
            await lane.transport.close()

    async def _poll(self) -> None:
        tidied = -math.inf
        while not self._stopping.is_set():
            idle = [lane for lane in self._lanes if lane.partner.name not in self._running]
            with suppress(StoreUnavailable):
                if time.monotonic() - tidied > LONGEST_PAUSE:
                    await self._store.write(give_up_stranded, self._config, self._references)
                    tidied = time.monotonic()
                ids = [party for lane in idle for party in lane.partner.ids]
                receivers = await self._store.read(deliveries.due_receivers, ids) if ids else set()
                for lane in idle:
                    if receivers.intersection(lane.partner.ids):
                        self._running[lane.partner.name] = asyncio.create_task(self._drive(lane))
            await self._rest(POLL_SECONDS if self._lanes else 60)

    async def _rest(self, seconds: float) -> None:
        await wait_at_most(self._stopping, seconds)

    async def _drive(self, lane: _Lane) -> None:
        """Sends one partner's documents, several at a time.

        A slow document does not hold the others up. If all of them fail, the lane pauses briefly.
        """
        lease, flying = lane.settings.timeout_seconds * 2, set[asyncio.Task[Attempt]]()
        try:
            while True:
                if len(flying) < AT_ONCE and not self._stopping.is_set():
                    room = AT_ONCE - len(flying)
                    claimed = await self._store.write(deliveries.claim, lane.partner.ids, lease, room)
                    flying |= {asyncio.create_task(self._attempt(lane, delivery)) for delivery in claimed}
                if not flying:
                    return
                done, flying = await asyncio.wait(flying, timeout=POLL_SECONDS)
                if done and all(task.result().outcome == "failed" for task in done):
                    await self._rest(min(lane.settings.retry_seconds, LONGEST_REST))
        except StoreUnavailable:
            pass
        except Exception:
            log.exception("Delivering failed", extra={"partner": lane.partner.name})
        finally:
            await stop_tasks(flying)
            del self._running[lane.partner.name]

    async def _attempt(self, lane: _Lane, delivery: Row[Any]) -> Attempt:
        about = {"messageId": delivery.message_id, "deliveryId": delivery.id, "partner": lane.partner.name}
        try:
            async with asyncio.timeout(lane.settings.timeout_seconds):
                attempt = await lane.transport.send(parcel_of(delivery, self._json_paths))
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
        """The verdict in a webhook's response: an acknowledgement, or a status that is defined as one."""
        if attempt.answer is None:
            return []
        options = replace(self._config.options(lane.partner.ids[0]), strict=False)
        try:
            reading = await self._offload.run(is_large(attempt.answer), inspect, attempt.answer, options)
        except TooLarge:
            return []
        replies = [each for each in reading.messages if isinstance(each, Acknowledgement)]
        replies = [each for each in replies if _is_about(each, delivery)]
        if attempt.outcome == "refused" and all(each.verdict == "accepted" for each in replies):
            refusal = Acknowledgement(verdict="rejected", reasons=(Reason("rejected", attempt.detail),))
            return [refusal] if attempt.status in (400, 422) else []
        is_created = attempt.status == 201 and (delivery.format, delivery.kind) == ("json", "series")
        return [Acknowledgement()] if is_created and not attempt.answer.strip() else replies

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
        else:
            deliveries.make_way(connection, [delivery.id])
        relay = Relay(connection, self._config, self._references)
        target = Target(delivery.id, delivery.message_id, delivery.sender, delivery.receiver, delivery.format)
        if replies:
            # Otherwise the reply was derived from the HTTP status.
            is_document = all(each.header.envelope for each in replies)
            original = (_format_of(replies[0]), attempt.answer or b"") if is_document else None
            relay.acknowledge({target: replies}, "the webhook's response", original)
        if change.get("state") == "dead":
            relay.give_up(target)


def _is_about(reply: Acknowledgement, delivery: Row[Any]) -> bool:
    """Whether a reply is about this delivery. In EDIFACT and CIM, an answer names its document."""
    if reply.header.envelope is None or _format_of(reply) != delivery.format:
        return True
    quoted = reply.original.reference
    return quoted is None or storable(quoted) == delivery.reference


def _format_of(reply: Acknowledgement) -> str:
    envelope = reply.header.envelope or Envelope()
    return "edifact" if envelope.message_reference else "cim" if envelope.message_type else "json"


def backoff(first: float, attempts: int) -> float:
    """Returns the pause before the next attempt, which doubles each time.

    It is shortened at random, so that documents that failed together are not all tried again together.
    """
    return float(min(first * 2 ** min(attempts - 1, 30), LONGEST_PAUSE) * random.uniform(0.5, 1))
