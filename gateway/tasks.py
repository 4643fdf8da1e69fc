"""Waiting and stopping, without losing a cancellation on the way."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

PATIENCE_SECONDS = 6.0  # longer than any of our tasks needs to tidy up


async def wait_at_most(event: asyncio.Event, seconds: float) -> None:
    """Python 3.11's `wait_for` would drop a cancellation that comes together with the event."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


async def stop_tasks(tasks: Iterable[asyncio.Task[Any]], patience: float = PATIENCE_SECONDS) -> None:
    """Cancels them until they have ended, since a library may drop a cancellation too."""
    every = running = set(tasks)
    while running:
        for task in running:
            task.cancel()
        _, running = await asyncio.wait(running, timeout=patience)
    await asyncio.gather(*every, return_exceptions=True)
