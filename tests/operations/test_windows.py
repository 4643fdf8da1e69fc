"""A simulation of Windows: Python without its Unix modules and functions."""

import subprocess
import sys

import pytest

from tests.support.shared import SAMPLES

WITHOUT_UNIX = """
import os, signal, sys
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
for name in ("fork", "getuid", "geteuid", "sched_getaffinity", "O_NOFOLLOW", "O_NONBLOCK", "O_DIRECTORY"):
    delattr(os, name)
del signal.SIGKILL, signal.SIGHUP
from gateway.cli import main
main()
"""


@pytest.fixture
def marktgate(tmp_path):
    def run(*arguments):
        line = [sys.executable, "-c", WITHOUT_UNIX, *arguments]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


def test_clients_can_be_managed(marktgate):
    assert "client_secret: " in marktgate("client", "add", "a", "--party", "1").stdout
    assert "client_secret: " in marktgate("client", "rotate", "a").stdout
    assert marktgate("client", "list").stdout.startswith("a\t1\t")
    assert marktgate("client", "remove", "a").returncode == 0


def test_the_file_tools_work(marktgate, tmp_path):
    day = SAMPLES / "mscons-day.edi"
    assert marktgate("translate", day, "--to", "json", "-o", "day.json").returncode == 0
    assert marktgate("validate", day).returncode == 0
    assert marktgate("compare", day, "day.json").returncode == 0
    (tmp_path / "archive").mkdir()
    (tmp_path / "archive/day.edi").write_bytes(day.read_bytes())
    assert marktgate("migrate", "archive", "--to", "json", "-o", "migrated").returncode == 0


@pytest.mark.parametrize(
    "line",
    [
        "serve",
        "erase",
        "worker",
        "check",
        "backup b.tar",
        "copy-store --to x",
        "dead-letters",
        "replay 1",
        "resend 1",
    ],
)
def test_the_others_say_what_they_need(marktgate, line):
    done = marktgate(*line.split())
    assert done.returncode == 2 and f"`marktgate {line.split()[0]}` needs Linux" in done.stderr
