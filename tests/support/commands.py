"""The command, run inside the test's process, which saves its start."""

import asyncio

from typer.testing import CliRunner

from gateway.cli import app


async def command(*arguments, setup=None):
    """The result has `exit_code`, `stdout` and `stderr`. A traceback fails the test."""
    line = list(map(str, arguments))
    if setup:
        line += [f"--data={setup.data}", *([f"--database={setup.database}"] if setup.database else [])]
    return await asyncio.to_thread(CliRunner().invoke, app, line, catch_exceptions=False)
