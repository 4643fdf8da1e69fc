"""The server as real processes on loopback, beside a bare aiohttp handler that only commits to SQLite.

As a program, this module is that bare handler.
"""

import asyncio
import os
import sqlite3
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, closing, suppress
from pathlib import Path
from statistics import harmonic_mean

import psycopg
import pytest
from aiohttp import web

from benchmarks import workloads
from gateway.model.groups import batched
from tests.support import services
from tests.support.gateways import calling
from tests.support.processes import Process

SETUPS = {
    "embedded bus + SQLite": ("embedded", 0),
    "RabbitMQ + PostgreSQL, 1 worker": ("rabbitmq-postgres", 1),
    "RabbitMQ + PostgreSQL, 2 workers": ("rabbitmq-postgres", 2),
}
CONNECTIONS = 32
ROUNDS = 4
WARM_UP = 200
HELPER_START = 3  # seconds, for the second process that the first burst starts


class Caller:
    """Plain sockets, so that the load costs little of the machine that it measures."""

    def __init__(self, url: str, token: str = "") -> None:
        self.port, self.token = int(url.split(":")[-1]), token

    @asynccontextmanager
    async def connection(self) -> AsyncIterator["Connection"]:
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        yield Connection(reader, writer, self.token)
        writer.close()

    async def rate(self, bodies: list[bytes]) -> float:
        async def send(shared: Iterator[bytes]) -> None:
            async with self.connection() as connection:
                for body in shared:
                    await connection.ask(body)

        started, shared = time.perf_counter(), iter(bodies)
        await asyncio.gather(*(send(shared) for _ in range(CONNECTIONS)))
        return len(bodies) / (time.perf_counter() - started)


class Connection:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, token: str) -> None:
        self.reader, self.writer = reader, writer
        self.headers = f"HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer {token}\r\n"

    async def ask(self, body: bytes) -> float:
        """Posts a message, or without one asks for /health. Only a 200 counts: durable and handled."""
        route, started = "POST /v1/messages" if body else "GET /health", time.perf_counter()
        self.writer.write(f"{route} {self.headers}Content-Length: {len(body)}\r\n\r\n".encode() + body)
        head = await self.reader.readuntil(b"\r\n\r\n")
        answer = await self.reader.readexactly(int(head.split(b"Content-Length: ")[1].split()[0]))
        if not head.startswith(b"HTTP/1.1 200"):
            raise RuntimeError(head + answer)
        return time.perf_counter() - started


def cpu_seconds(processes: list[Process]) -> float:
    """Of these processes and their children."""
    ids, ticks = {str(each.popen.pid) for each in processes}, 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = stat.read_text().rpartition(")")[2].split()
            if ids & {stat.parent.name, fields[1]}:
                ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


async def warm_up(caller: Caller, bodies: list[bytes]) -> None:
    await caller.rate(bodies[: len(bodies) // 2])
    await asyncio.sleep(HELPER_START)
    await caller.rate(bodies[len(bodies) // 2 :])


async def throughput(caller: Caller, processes: list[Process], bare: Caller, bodies: list[bytes]) -> str:
    """The two servers take turns, since the machine's speed changes within a minute."""
    before, rates, bare_rates = cpu_seconds(processes), [], []
    for some in batched(bodies, len(bodies) // ROUNDS):
        bare_rates.append(await bare.rate(some))
        rates.append(await caller.rate(some))
    cost = (cpu_seconds(processes) - before) * 1000 / len(bodies)
    rate, bare_rate = harmonic_mean(rates), harmonic_mean(bare_rates)
    shares = [ours / theirs for ours, theirs in zip(rates, bare_rates, strict=True)]
    return (
        f"{rate:.0f}/s, {cost:.2f} ms CPU each; the bare handler {bare_rate:.0f}/s\n"
        f"  share of the bare handler: {rate / bare_rate:.2f} (rounds {min(shares):.2f} to {max(shares):.2f})"
    )


async def latencies(caller: Caller, rounds: int) -> str:
    large = [workloads.mscons(number=1_000_000 + 100 * number) for number in range(rounds)]
    small = (workloads.mscons(1, 96, number=2_000_000 + number) for number in range(10**6))

    async def take_in() -> None:
        async with caller.connection() as connection:
            for body in large:
                await connection.ask(body)

    async def probe(name: str, bodies: Iterator[bytes]) -> str:
        times = []
        async with caller.connection() as connection:
            while not taking_in.done():
                times.append(await connection.ask(next(bodies)))
                await asyncio.sleep(0.005)
        return f"{name} {sorted(times)[len(times) * 99 // 100] * 1000:.0f} ms (of {len(times)})"

    taking_in = asyncio.create_task(take_in())
    results = await asyncio.gather(probe("/health", iter(bytes, None)), probe("small messages", small))
    await taking_in
    return ", ".join(results)


@asynccontextmanager
async def gateway(name: str, workers: int) -> AsyncIterator[tuple[Caller, list[Process], services.Setup]]:
    """With an ordinary client, and a rate limit far above what is measured."""
    with tempfile.TemporaryDirectory() as folder:
        async with services.fresh(name, Path(folder)) as setup:
            with ExitStack() as stack:
                commands = [("serve", "--no-workers"), *[("worker",)] * workers] if workers else [("serve",)]
                processes = [stack.enter_context(Process(setup, *command)) for command in commands]
                for process in processes:
                    process.wait_until_up()
                async with calling(processes[0].url) as anonymous:
                    token = (await anonymous.login("metering")).token
                yield Caller(processes[0].url, token), processes, setup


def stored_bytes(setup: services.Setup) -> int:
    """Tables and indexes as they lie on the disk, without a vacuum and without the write-ahead log."""
    if setup.database:
        with psycopg.connect(setup.database) as server:
            return server.execute("SELECT pg_database_size(current_database())").fetchone()[0]
    with closing(sqlite3.connect(setup.data / "marktgate.db")) as file:
        return file.execute(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        ).fetchone()[0]


async def measure(name: str, workers: int, bare: Caller, quick: bool) -> None:
    bodies = [workloads.mscons(1, 96, number=number) for number in range(WARM_UP + (1600 if quick else 8000))]
    async with gateway(name, workers) as (caller, processes, setup):
        empty = stored_bytes(setup)
        await asyncio.gather(warm_up(caller, bodies[:WARM_UP]), warm_up(bare, bodies[:WARM_UP]))
        print(f"  {await throughput(caller, processes, bare, bodies[WARM_UP:])}", flush=True)
        size = (stored_bytes(setup) - empty) / len(bodies)
        print(f"  stored for each message of {len(bodies[-1]) / 1000:.1f} kB: {size / 1000:.2f} kB")
        print(f"  p99 while A is taken in: {await latencies(caller, 3 if quick else 20)}", flush=True)


def run(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        setup = services.Setup(Path(folder) / "bare.db", "unused")
        with Process(setup, "serve", program=[sys.executable, "-m", __name__, str(setup.data)]) as bare:
            for title, (name, workers) in SETUPS.items():
                print(title, flush=True)
                try:
                    asyncio.run(measure(name, workers, Caller(bare.url), quick))
                except pytest.skip.Exception as reason:
                    print(f"  not measured: {reason}")


async def serve_bare(file: str) -> None:
    database = sqlite3.connect(file, isolation_level=None)
    database.executescript(
        "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE bodies (body BLOB)"
    )

    async def commit(request: web.Request) -> web.Response:
        database.execute("INSERT INTO bodies VALUES (?)", (await request.read(),))
        return web.Response(text="stored")

    app = web.Application()
    app.router.add_post("/v1/messages", commit)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    print(f"http://127.0.0.1:{runner.addresses[0][1]}", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve_bare(sys.argv[1]))
