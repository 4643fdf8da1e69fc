"""Real processes behind proxies, and the ways to disturb them."""

import asyncio
import random
import resource
from collections import Counter
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import replace

from aiohttp import web

from tests.support.partners import accepting
from tests.support.processes import Process
from tests.support.proxy import Proxy

OUTAGE_SECONDS = 1


class Installation:
    """Embedded: `serve` and a `worker` on SQLite. Otherwise `serve --no-workers` and two workers."""

    def __init__(self, setup, config, hook, stack):
        self._setup, self._config, self._stack = setup, config, stack
        self._chance, self._proxies, self._hook_fails = random.Random(0), {}, False
        self._commands = (
            [("serve", "--no-workers"), ("worker",), ("worker",)]
            if setup.broker
            else [("serve",), ("worker",)]
        )
        self._processes = {}
        self.url = None
        self.accepted_calls = []  # by the webhook
        self.done = Counter()
        hook.respond = self._respond

    @property
    def faults(self):
        outages = [self.cut_broker, self.cut_database] if self._setup.broker else [self.fill_disk]
        return [self.kill_gateway, self.kill_worker, *outages, self.fail_webhook]

    async def start(self):
        for name in ("broker", "database"):
            if url := getattr(self._setup, name):
                self._proxies[name] = await self._stack.enter_async_context(Proxy(url))
        self._setup = replace(self._setup, **{name: proxy.url for name, proxy in self._proxies.items()})
        await asyncio.gather(*map(self._launch, range(len(self._commands))))

    async def _launch(self, index):
        process = Process(self._setup, *self._commands[index], "--log-level=warning", config=self._config)
        self._processes[index] = self._stack.enter_context(process)
        await asyncio.to_thread(process.wait_until_up)
        self.url = process.url if index == 0 else self.url

    async def _kill(self, index):
        assert self._processes[index].popen.poll() is None, self._processes[index].log.read_text()
        self._processes[index].kill()
        await self._launch(index)

    async def kill_gateway(self):
        await self._kill(0)

    async def kill_worker(self):
        await self._kill(self._chance.randrange(1, len(self._commands)))

    async def cut_broker(self):
        await self._cut("broker")

    async def cut_database(self):
        await self._cut("database")

    async def _cut(self, name):
        self._proxies[name].cut()
        await asyncio.sleep(OUTAGE_SECONDS)
        self._proxies[name].restore()

    async def fill_disk(self):
        for size, seconds in ((0, OUTAGE_SECONDS), (resource.RLIM_INFINITY, 0)):
            for process in self._processes.values():
                process.limit(resource.RLIMIT_FSIZE, size)
            await asyncio.sleep(seconds)

    async def fail_webhook(self):
        self._hook_fails = True
        await asyncio.sleep(OUTAGE_SECONDS)
        self._hook_fails = False

    async def _respond(self, call):
        if self._hook_fails or not self.done["failed calls"]:
            self.done["failed calls"] += 1
            return web.Response(status=self._chance.choice([500, 502, 503, 429]))
        self.accepted_calls.append(call)
        return await accepting(call)


@asynccontextmanager
async def installed(setup, config, hook):
    async with AsyncExitStack() as stack:
        installation = Installation(setup, config, hook, stack)
        await installation.start()
        yield installation
