"""A TCP proxy on loopback, to take a shared service away from one gateway only."""

import asyncio
from contextlib import suppress
from urllib.parse import urlsplit


class Proxy:
    """`async with Proxy(url) as proxy`: use `proxy.url`, then `cut()` and `restore()`."""

    def __init__(self, url):
        self._target = urlsplit(url)
        self._writers = set()
        self._open = True

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._connect, "127.0.0.1", 0)
        user, at, _ = self._target.netloc.rpartition("@")
        port = self._server.sockets[0].getsockname()[1]
        self.url = self._target._replace(netloc=f"{user}{at}127.0.0.1:{port}").geturl()
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.cut()

    def cut(self):
        self._open = False
        for writer in self._writers:
            writer.transport.abort()
        self._writers.clear()

    def restore(self):
        self._open = True

    async def _connect(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection(self._target.hostname, self._target.port)
        self._writers |= {writer, far_writer}
        if not self._open:
            self.cut()
        await asyncio.gather(_pipe(reader, far_writer), _pipe(far_reader, writer))


async def _pipe(reader, writer):
    with suppress(OSError):
        while data := await reader.read(65536):
            writer.write(data)
            await writer.drain()
    writer.close()
