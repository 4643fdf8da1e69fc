"""The bus on RabbitMQ: a quorum queue per handler, fed from the outbox."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import aio_pika
import msgspec
from aio_pika.abc import AbstractChannel, AbstractIncomingMessage, AbstractQueue
from pamqp.common import FieldTable
from yarl import URL

from gateway.bus.base import Consumer
from gateway.config import ConfigError
from gateway.model.groups import batched, grouped
from gateway.store import jobs
from gateway.store.database import Store, StoreUnavailable
from gateway.store.jobs import Job
from gateway.store.schema import now_ms
from gateway.tasks import stop_tasks, wait_at_most

log = logging.getLogger(__name__)

TIMEOUT = 5  # seconds, for anything that we ask of the broker
HEARTBEAT = 10
RECONNECT_SECONDS = 0.5
POLL_SECONDS = 0.25
BACKLOG_SECONDS = 0.05  # between two looks while many jobs are overdue
MARK_AFTER_MS = 200  # most jobs are done by then, and need no mark that they were published
UNSENT_AFTER_MS = 750  # until then, a job is left to the process that committed it
LOST_AFTER_MS = 30_000  # a published job that is still open when its queue is empty is published again
JOBS_PER_MESSAGE = 32
PREFETCH = 256  # large enough that small messages get through behind the parts of a large file
DELIVERY_LIMIT = 20
DEAD = "dead"
REPLIES = "amq.rabbitmq.reply-to"  # RabbitMQ's way back to the channel that published, without a queue


class _Tickets(msgspec.Struct):
    """The jobs of one AMQP message.

    Jobs that are ready together share one, since it costs more than a small job.
    """

    jobs: list[str]
    bulk: bool = False


class _Reply(msgspec.Struct):
    """The jobs that are done, and for some of them what `Consumer.handle` returned."""

    jobs: list[str]
    accepted_at: dict[str, int] = {}


class RabbitBus:
    """Publishes and consumes on separate connections, since a broker's alarm blocks publishers.

    Each is rebuilt from nothing after any fault, so it cannot be connected and yet not consuming.
    """

    def __init__(
        self,
        url: str,
        prefix: str,
        store: Store,
        queues: Sequence[str],
        consumer: Consumer | None,
        announce: Callable[[str, int | None], None],
    ) -> None:
        """`announce` gets the message of each job that this process published, once that is done."""
        self._url, self._prefix, self._store = _checked(url), prefix, store
        self._queues, self._consumer = queues, consumer
        self._announce = announce
        self._replying: AbstractChannel | None = None
        self._fresh: dict[str, Job] = {}
        self._confirmed: dict[str, int] = {}  # when each job was sent, until it is marked or done
        self._published_to: dict[str, AbstractQueue] = {}
        self._wake = asyncio.Event()
        self._sessions: dict[str, asyncio.Task[None]] = {}
        # Whether each connection is up, by its role; absent until it has been tried.
        self._up: dict[str, bool] = {}

    @property
    def ready(self) -> bool:
        return all(self._up.get(role) for role in self._sessions)

    async def consumed(self) -> bool:
        if self._consumer or not self.ready:
            return self.ready
        try:
            declared = [await self._published_to[name].declare(timeout=TIMEOUT) for name in self._queues]
        except Exception:
            return False
        return all(queue.consumer_count for queue in declared)

    async def start(self) -> None:
        self._sessions["publisher"] = asyncio.create_task(self._keep_up("publisher", self._relay))
        if self._consumer:
            consume = partial(self._consume, self._consumer)
            self._sessions["consumer"] = asyncio.create_task(self._keep_up("consumer", consume))
        while len(self._up) < len(self._sessions):
            await asyncio.sleep(0.01)

    async def stop(self) -> None:
        await stop_tasks(self._sessions.values())

    def publish(self, committed: Sequence[Job]) -> None:
        if self._up.get("publisher"):
            self._fresh.update((job.id, job) for job in committed)
            self._wake.set()

    async def _keep_up(self, role: str, session: Callable[[AbstractChannel], Awaitable[None]]) -> None:
        while True:
            connection = aio_pika.Connection(aio_pika.connection.make_url(self._url, heartbeat=HEARTBEAT))
            try:
                async with asyncio.timeout(TIMEOUT):
                    await connection.connect()
                    channel = await connection.channel(on_return_raises=True)
                    if role == "publisher":
                        self._replying = await connection.channel(publisher_confirms=False)
                await session(channel)
            except (Exception, asyncio.CancelledError) as error:
                # The client library also cancels calls that a lost connection has cut off.
                if self._sessions[role].cancelling():
                    raise
                if self._up.get(role, True):
                    log.warning("The %s has no broker, and keeps trying: %r", role, error)
            finally:
                self._up[role] = False
                with suppress(Exception):
                    async with asyncio.timeout(TIMEOUT):
                        await connection.close()
            await asyncio.sleep(RECONNECT_SECONDS)

    async def _declare(self, channel: AbstractChannel) -> dict[str, AbstractQueue]:
        dead = f"{self._prefix}.{DEAD}"
        arguments: FieldTable = {
            "x-queue-type": "quorum",
            "x-delivery-limit": DELIVERY_LIMIT,
            "x-dead-letter-exchange": dead,
            "x-dead-letter-strategy": "at-least-once",
            "x-overflow": "reject-publish",
        }
        async with asyncio.timeout(TIMEOUT * 4):
            exchange = await channel.declare_exchange(dead, aio_pika.ExchangeType.FANOUT, durable=True)
            queues = {
                DEAD: await channel.declare_queue(dead, durable=True, arguments={"x-queue-type": "quorum"})
            }
            await queues[DEAD].bind(exchange)
            for name in self._queues:
                queue_name = f"{self._prefix}.{name}"
                queues[name] = await channel.declare_queue(queue_name, durable=True, arguments=arguments)
        return queues

    async def _relay(self, channel: AbstractChannel) -> None:
        queues = self._published_to = await self._declare(channel)
        replies = await channel.get_queue(REPLIES, ensure=False)
        await replies.consume(self._take_reply, no_ack=True, timeout=TIMEOUT)
        self._up["publisher"] = True
        self._confirmed.clear()
        sweeping = asyncio.create_task(self._sweep(queues))
        try:
            while not channel.is_closed and not sweeping.done():
                self._wake.clear()
                batch, self._fresh = self._fresh, {}
                if batch:
                    sent = dict.fromkeys(batch, now_ms())
                    await self._send(channel, list(batch.values()))
                    self._confirmed |= sent
                    continue
                await wait_at_most(self._wake, POLL_SECONDS)
        finally:
            await stop_tasks([sweeping])
        raise ConnectionError("the channel was closed")

    async def _sweep(self, queues: dict[str, AbstractQueue]) -> None:
        """Finds the jobs that nobody has sent. The sending goes on meanwhile."""
        is_backlog = False
        while True:
            overdue: list[Job] = []
            with suppress(StoreUnavailable):
                await self._mark_published(now_ms() - (0 if is_backlog else MARK_AFTER_MS))
                overdue = [job for job in await self._overdue(queues) if job.id not in self._confirmed]
            self.publish(overdue)
            is_backlog = len(overdue) >= jobs.DUE_AT_ONCE
            await asyncio.sleep(BACKLOG_SECONDS if is_backlog else POLL_SECONDS)

    async def _mark_published(self, sent_by: int) -> None:
        if still_open := {job_id: sent for job_id, sent in self._confirmed.items() if sent <= sent_by}:
            await self._store.write(jobs.mark_published, still_open)
            for job_id in still_open:
                self._confirmed.pop(job_id, None)

    async def _overdue(self, queues: dict[str, AbstractQueue]) -> list[Job]:
        waiting = await self._store.read(jobs.due, ("waiting",), self._queues, UNSENT_AFTER_MS)
        old = await self._store.read(jobs.due, ("published",), self._queues, LOST_AFTER_MS)
        names = {job.queue for job in old}
        empty = {name for name in names if not (await queues[name].declare(timeout=TIMEOUT)).message_count}
        return waiting + [job for job in old if job.queue in empty]

    async def _send(self, channel: AbstractChannel, batch: list[Job]) -> None:
        """Publishes the jobs, and returns once the broker has confirmed them all."""
        confirms = (
            channel.default_exchange.publish(
                aio_pika.Message(
                    msgspec.json.encode(tickets),
                    content_type="application/json",
                    message_id=tickets.jobs[0],
                    reply_to=REPLIES,
                    delivery_mode=aio_pika.DeliveryMode.PERSISTENT,
                ),
                f"{self._prefix}.{queue}",
            )
            for queue, tickets in _bundled(batch)
        )
        async with asyncio.timeout(TIMEOUT):
            for outcome in await asyncio.gather(*confirms, return_exceptions=True):
                if isinstance(outcome, BaseException):
                    raise outcome

    async def _consume(self, consumer: Consumer, channel: AbstractChannel) -> None:
        await channel.set_qos(prefetch_count=PREFETCH, timeout=TIMEOUT)
        queues = await self._declare(channel)
        for name, queue in queues.items():
            await queue.consume(partial(self._receive, consumer, name), timeout=TIMEOUT)
        self._up["consumer"] = True
        underlying = await channel.get_underlay_channel()
        while not channel.is_closed and len(underlying.consumers) == len(queues):  # type: ignore[attr-defined]
            await asyncio.sleep(POLL_SECONDS)
        raise ConnectionError("the channel was closed, or a consumer cancelled")

    async def _receive(self, consumer: Consumer, queue: str, message: AbstractIncomingMessage) -> None:
        try:
            tickets = msgspec.json.decode(message.body, type=_Tickets)
        except msgspec.DecodeError:
            log.warning("Dropped a message in the queue %s that names no job", queue)
        else:
            given = [Job(job_id, queue, tickets.bulk) for job_id in tickets.jobs]
            if queue == DEAD:
                cause = f"The broker gave up after {DELIVERY_LIMIT} deliveries."
                await asyncio.gather(*(consumer.fail(job, cause) for job in given))
            else:
                times = await asyncio.gather(*map(consumer.handle, given))
                accepted_at = {job.id: at for job, at in zip(given, times, strict=True) if at}
                await self._reply(message.reply_to, _Reply(tickets.jobs, accepted_at))
        with suppress(Exception):  # without the acknowledgement it comes again, and finds its jobs done
            await message.ack()

    async def _reply(self, publisher: str | None, reply: _Reply) -> None:
        """Tells the publisher that its jobs are done.

        If this gets lost, the waiting request's poll finds it out.
        """
        if publisher and self._replying:
            with suppress(Exception):
                async with asyncio.timeout(POLL_SECONDS):
                    message = aio_pika.Message(msgspec.json.encode(reply))
                    await self._replying.default_exchange.publish(message, publisher, mandatory=False)

    async def _take_reply(self, message: AbstractIncomingMessage) -> None:
        with suppress(msgspec.DecodeError):
            reply = msgspec.json.decode(message.body, type=_Reply)
            for job_id in reply.jobs:
                self._confirmed.pop(job_id, None)
                self._announce(jobs.message_of(job_id), reply.accepted_at.get(job_id))


async def examine(url: str) -> str:
    """Signs in and opens a channel. Raises ConfigError if that fails."""
    address = URL(_checked(url)).with_user(None).with_query(None)
    logging.getLogger("aiormq").setLevel(logging.CRITICAL)  # it would repeat the fault
    try:
        async with asyncio.timeout(TIMEOUT), await aio_pika.connect(url) as connection:
            await connection.channel()
    except Exception as error:
        cause = str(error).rstrip(".") or "no answer"
        if "Connection.Close" in cause:
            cause = "it refuses the virtual host"
        raise ConfigError(
            f"{address} cannot be used ({cause}): check that it runs, its user and its virtual host."
        ) from None
    return f"{address} accepts us"


def _checked(url: str) -> str:
    with suppress(ValueError):
        if URL(url).scheme in ("amqp", "amqps") and URL(url).host:
            return url
    raise ConfigError("--broker: expected a URL like amqp://user:password@host/")


def _bundled(batch: list[Job]) -> Iterator[tuple[str, _Tickets]]:
    """Keeps the parts of a large file together. Several workers would only wait for each other's lock."""
    for (queue, large_file), alike in grouped(batch, _bundle_of).items():
        for some in batched(alike, JOBS_PER_MESSAGE):
            yield queue, _Tickets([job.id for job in some], bulk=large_file is not None)


def _bundle_of(job: Job) -> tuple[str, str | None]:
    return job.queue, jobs.message_of(job.id) if job.bulk else None
