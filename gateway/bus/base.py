"""The interface that both buses offer, and the consumer that they call."""

from collections.abc import Sequence
from typing import Protocol

from gateway.store.jobs import Job


class Consumer(Protocol):
    """Handles jobs. Both calls return once the outcome is committed, and wait while the database is down."""

    async def handle(self, job: Job) -> int | None:
        """If the job's message is now accepted without any remark, returns when it was finished."""

    async def fail(self, job: Job, cause: str) -> None: ...


class Bus(Protocol):
    """Carries jobs to a `Consumer`. A process that only takes messages in has a bus without one."""

    async def start(self) -> None: ...

    async def stop(self) -> None: ...

    def publish(self, committed: Sequence[Job]) -> None:
        """Sends jobs on at once. It never fails: what is missed here is found in the outbox later."""

    @property
    def ready(self) -> bool:
        """Whether jobs are moving, and reach this process's consumer if it has one."""

    async def consumed(self) -> bool:
        """Whether every queue has a consumer in some process, as far as the bus can tell."""
