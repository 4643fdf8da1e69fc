"""A PgBouncer of a test's own, on loopback, in front of the test's database."""

import os
import shutil
import socket
import subprocess
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import pytest

from tests.support.services import eventually


@asynccontextmanager
async def pgbouncer(database, mode, sessions=20):
    """Yields the URL that leads to `database` through it."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("PgBouncer is not installed")
    server = urlsplit(database)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    login = f"user={server.username}" + (f" password={server.password}" if server.password else "")
    settings = f"""
[databases]
{server.path[1:]} = host={server.hostname} port={server.port} {login}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = {mode}
default_pool_size = {sessions}
server_round_robin = 1
"""

    async def listens():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        Path(folder, "pgbouncer.ini").write_text(settings)
        user = ["--user=nobody"] if os.geteuid() == 0 else []  # it refuses to run as root
        with subprocess.Popen([program, "--quiet", *user, f"{folder}/pgbouncer.ini"]) as process:
            try:
                await eventually(listens)
                yield f"postgresql://{server.username}@127.0.0.1:{port}{server.path}"
            finally:
                process.kill()
