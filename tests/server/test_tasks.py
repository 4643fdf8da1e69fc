"""A gateway that is told to stop does stop."""

import asyncio
from contextlib import suppress

from gateway.tasks import stop_tasks, wait_at_most


async def test_a_cancellation_that_comes_together_with_the_event_is_not_lost():
    event = asyncio.Event()
    task = asyncio.create_task(wait_at_most(event, 60))
    await asyncio.sleep(0)
    event.set()
    task.cancel()
    await asyncio.wait([task])
    assert task.cancelled()


async def test_a_task_that_drops_its_first_cancellation_is_still_stopped():
    async def stubborn():
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()

    task = asyncio.create_task(stubborn())
    await asyncio.sleep(0)
    await stop_tasks([task], patience=0.01)
    assert task.cancelled()
