"""Many small messages at once."""

import asyncio
import os
import random
import signal
from functools import partial

import pytest

from gateway.assembly import FEATURES, handlers_of
from gateway.config import SCOPES, Config
from gateway.pipeline.admission import Queue, admit
from gateway.pipeline.bursts import MOST, Bursts
from gateway.pipeline.submission import Submission
from gateway.store.clients import Client
from tests.support.shared import SAMPLES

pytestmark = pytest.mark.skipif(os.cpu_count() == 1, reason="With one core there is no second process.")


async def until_shared(bursts):
    """The id of the second process."""
    async with asyncio.timeout(60):
        while not (others := set(await asyncio.gather(*map(bursts.run, [os.getpid] * 8))) - {os.getpid()}):
            await asyncio.sleep(0.02)
    return others.pop()


@pytest.fixture
async def bursts():
    bursts = Bursts(2**30)
    yield bursts
    await bursts.close()


async def test_each_call_gets_its_own_result_or_error(bursts):
    await until_shared(bursts)
    calls = [bursts.run(partial(divmod, 60, number)) for number in range(21)]
    first, *others = await asyncio.gather(*calls, return_exceptions=True)
    assert isinstance(first, ZeroDivisionError)
    assert others == [(60 // number, 60 % number) for number in range(1, 21)]
    assert await bursts.run(os.getpid) == os.getpid()


async def test_no_call_is_left_waiting_however_the_calls_arrive(bursts):
    await until_shared(bursts)
    chance = random.Random(0)

    async def after(pause, number):
        await asyncio.sleep(pause)
        return await bursts.run(partial(abs, -number))

    for count in (1, 2, MOST - 1, MOST, MOST + 1, 2 * MOST + 1, 5 * MOST + 2):
        calls = [after(chance.choice([0, 0, 0.001, 0.003]), number) for number in range(count)]
        async with asyncio.timeout(60):
            assert await asyncio.gather(*calls) == list(range(count))


async def test_no_call_is_lost_with_the_second_process(bursts):
    first = await until_shared(bursts)
    os.kill(first, signal.SIGKILL)
    calls = [bursts.run(partial(abs, -number)) for number in range(20)]
    assert await asyncio.gather(*calls) == list(range(20))
    assert await until_shared(bursts) != first


async def test_every_sample_comes_back_from_the_second_process_as_it_is_read_here(bursts):
    client = Client("anyone", scopes=SCOPES, unrestricted=True)
    queues = {kind: Queue(handler.name, None) for handler in handlers_of(FEATURES) for kind in handler.kinds}
    await until_shared(bursts)
    for file in sorted(SAMPLES.glob("*.*")):
        call = partial(parts_and_process, Submission(file.read_bytes(), client, "test"), queues)
        (there, process), *_ = await asyncio.gather(*map(bursts.run, [call] * 3))
        assert (there, process != os.getpid()) == (call()[0], True), file.name


def parts_and_process(submission, queues):
    admitted = admit(submission, Config(), queues, "REFERENCE", 1_800_000_000_000)
    return (admitted.parts, admitted.payloads, admitted.entry.answer), os.getpid()
